//! The benchmarks of other verifiers, where a copy lies beside the checkout.

use std::fs;
use std::path::Path;

use crate::support::check_path;

#[test]
fn the_corpus_gets_its_verdicts() {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/corpus");
    let Ok(table) = fs::read_to_string(corpus.join("expected.tsv")) else {
        eprintln!("skipped: there is no corpus at {}", corpus.display());
        return;
    };
    for row in table.lines().skip(1) {
        let columns: Vec<&str> = row.split('\t').collect();
        let report = &check_path(&corpus.join(columns[0]))[0];
        assert_eq!(report.status.to_string(), columns[1], "{}: {:?}", columns[0], report.failure);
    }
}
