//! `compare` and `estimators`.

use crate::data::text;
use crate::sandbox::{Sandbox, assert_has};

#[test]
fn compare_gives_a_table_json_and_a_chart() {
    let sandbox = Sandbox::with("a", text(2000));
    let table = sandbox.run("compare a -q --svg chart.svg").text();
    let chart = String::from_utf8(sandbox.read("chart.svg")).unwrap();
    let report = sandbox.run("compare a --json").json();
    assert_eq!(report["files"][0]["compared_bytes"], 2000);
    let method = report["files"][0]["binary"][0]["method"].as_str().unwrap();
    assert_has(&table, method);
    assert_has(&chart, method);
}

#[test]
fn compare_refuses_a_missing_or_empty_file_and_leaves_no_chart() {
    let sandbox = Sandbox::with("a", "");
    sandbox.run("compare gone --svg chart.svg").fails("gone: No such file");
    sandbox.run("compare a --svg chart.svg").fails("a: the file is empty");
    assert_eq!(sandbox.files(), ["a"]);
}

#[test]
fn estimators_run_over_the_default_bits_or_the_given_ones() {
    let sandbox = Sandbox::new();
    assert_has(&sandbox.run("estimators").text(), "cost in bits");
    assert_eq!(sandbox.run("estimators 1101 --json --svg chart.svg").json()["bits"], "1101");
    assert!(sandbox.read("chart.svg").starts_with(b"<svg"));
    assert_eq!(sandbox.run("estimators 1101 --svg -").ok(), sandbox.read("chart.svg"));
    sandbox.run("estimators 102").fails("use only 0 and 1");
}
