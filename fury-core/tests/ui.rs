//! What the compiler says about each misuse. `TRYBUILD=overwrite` renews the snapshots.

#[test]
fn misuse_is_a_compile_error_where_it_stands() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
