//! Every `console` block of the manual and of `tests/transcripts` is run. `TRYCMD=overwrite` writes what comes out.

#[test]
fn transcripts() {
    trycmd::TestCases::new().env("COLUMNS", "100").case("README.md").case("docs/*.md").case("tests/transcripts/*.md");
}
