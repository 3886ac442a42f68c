//! The corpus is embedded, and `include_dir!` does not notice a new file by itself.

fn main() {
    println!("cargo::rerun-if-changed=corpus");
    println!("cargo::rerun-if-changed=derived");
    println!("cargo::rerun-if-changed=vectors");
}
