use url::Url;

use crate::support::*;

#[test]
fn a_url_is_its_text() {
    let text = "https://ada@example.org:8080/a%20b?q=1#top";
    assert_written_as(Url::parse(text).unwrap(), text);
    assert_does_not_fit::<Url>("no/scheme");
}
