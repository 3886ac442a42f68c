use crate::{Folder, own_engine, qomn};

#[test]
fn every_configuration_and_an_outside_engine_give_the_published_digest() {
    let result = qomn(&format!("determinism --json -- {}", own_engine())).exits(0).json();
    let configurations = result["configurations"].as_array().unwrap();
    assert_eq!(result["agree"], true);
    assert_eq!(configurations.len() + result["not_run"].as_array().unwrap().len(), 12);
    assert!(
        configurations
            .iter()
            .all(|configuration| configuration["digest"] == qomn_spec::workload_digest())
    );
}

#[test]
fn a_seed_decides_the_plans_or_the_inputs() {
    for workload in ["--plans 20", "tank.qomn"] {
        let digest = |seed| {
            qomn(&format!("determinism {workload} --seed {seed} --json")).exits(0).json()["configurations"][0]["digest"].take()
        };
        assert_eq!(digest(1), digest(1));
        assert_ne!(digest(1), digest(2));
    }
    Folder::new()
        .with("bad.qomn", "plan_")
        .qomn("determinism tank.qomn bad.qomn")
        .exits(1)
        .remarks("--> bad.qomn");
    qomn("determinism --backend jit").exits(2).remarks("unexpected argument");
}

#[test]
fn a_difference_names_both_configurations_and_leaves_a_case() {
    let mut engine =
        qomn_conformance::InProcess::new(std::sync::Arc::new(qomn_interp::Interpreter));
    let url = crate::http::serve(move |request| {
        qomn_conformance::Engine::answer(&mut engine, &request.replace(" / ", " * ")).ok()
    });
    let folder = Folder::new();
    let ran = folder.qomn(&format!("determinism tank.qomn --url {url}")).exits(1);
    ran.prints("DO NOT agree").remarks(&format!("interp and {url} differ on qomn-findings"));
    folder.qomn("conform --cases qomn-findings").exits(0);
    folder.qomn(&format!("conform --cases qomn-findings --url {url}")).exits(1);
}
