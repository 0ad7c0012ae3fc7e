//! The README's shell examples work as they are written.

use crate::data::text;
use crate::sandbox::Sandbox;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

#[test]
fn its_premix_commands_run() {
    let readme = std::fs::read_to_string(format!("{ROOT}/README.md")).unwrap();
    let blocks = readme.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let examples: Vec<&str> = blocks.filter(|block| block.starts_with("premix")).collect();
    assert!(!examples.is_empty());

    let sandbox = Sandbox::with("README.md", text(20_000));
    let copy_sample = format!("mkdir corpus; cp -r '{ROOT}/corpus/sample' corpus");
    sandbox.shell(&[copy_sample, examples.concat()].join("\n")).exits(0, "");
}
