use crate::Folder;
use crate::conform::CASES;
use crate::http::serve;

const MARKUP: &str = "<script>alert(1)</script>]]>&\u{1b}[2J\u{0}\u{ffff}";

#[test]
fn an_engines_words_stay_text_in_every_format() {
    let url = serve(|_| Some(MARKUP.into()));
    let folder = Folder::new().with("a.toml", CASES);
    let report = |format| {
        folder
            .qomn(&format!("conform --cases . --name '<b>' --url {url} --format {format}"))
            .exits(1)
    };

    assert!(!report("text").prints("<script>").stdout.contains(['\u{1b}', '\0']));
    assert!(
        report("json").json()["cases"][0]["failure"]["problems"][0]
            .as_str()
            .unwrap()
            .ends_with(MARKUP)
    );
    let page = report("html").prints("&lt;script&gt;").prints("&lt;b&gt;").stdout;
    assert!(!page.contains("<script") && !page.contains("src="));

    let markdown = report("markdown").prints("of &lt;b&gt;").stdout;
    let outside_code: String = markdown.split("```").step_by(2).collect();
    assert!(markdown.contains("<script>") && !outside_code.contains(['<', '\u{1b}']));

    let xml = report("junit").stdout;
    let document = roxmltree::Document::parse(&xml).unwrap();
    let failure = document.descendants().find(|node| node.has_tag_name("failure")).unwrap();
    assert!(failure.text().unwrap().contains("<script>alert(1)</script>]]>&"));
}

#[test]
fn junit_goes_to_a_file_while_the_text_is_printed() {
    let folder = Folder::new().with("a.toml", CASES);
    folder
        .qomn("conform --cases . --format junit --output out.xml")
        .exits(1)
        .prints("1 passed, 1 failed");
    let xml = folder.read("out.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let count = |name| document.root_element().attribute(name);
    assert_eq!((count("tests"), count("failures")), (Some("2"), Some("1")));
    let timed = document.descendants().filter(|node| node.tag_name().name().starts_with("test"));
    let times: Vec<f64> =
        timed.map(|node| node.attribute("time").unwrap().parse().unwrap()).collect();
    assert_eq!(times.len(), 4);
}

#[test]
fn saved_reports_stand_side_by_side() {
    let folder = Folder::new().with("a.toml", CASES);
    folder.qomn("conform --cases . --format json -o one.json --name One --level core");
    folder.qomn("conform --cases . --format json -o two.json --name Two");
    let page = folder.qomn("report one.json two.json").exits(0);
    page.prints("<th>Rule</th><th>One</th><th>Two</th>").prints("✓ 1 / 1").prints("✗ 1 / 2");
    assert_eq!(folder.qomn("report two.json --format json").stdout, folder.read("two.json"));

    let later = folder.read("one.json").replace("\"format\": 1", "\"format\": 2");
    folder
        .with("later.json", later)
        .qomn("report later.json")
        .exits(2)
        .remarks("needs a later release");
}

#[test]
fn a_report_saved_in_a_code_page_is_read_with_a_warning() {
    let folder = Folder::new().with("a.toml", CASES);
    let report = folder.qomn("conform --cases . --format json --name Añil").stdout;
    let folder = folder.with("a.json", report.chars().map(|c| c as u8).collect::<Vec<_>>());
    folder.qomn("report a.json").exits(0).prints("Añil").remarks("is read as Windows-1252");
}
