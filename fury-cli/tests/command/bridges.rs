use fury_core::bridges::{Rustbif, Uniffi};
use fury_core::{Decode, Encode, Schema};

use crate::support::{Folder, record_file};

#[derive(Encode, Decode, Debug, PartialEq)]
enum Trick {
    Sit,
    Fetch { meters: f32 },
}

#[derive(Encode, Decode, Debug, PartialEq)]
struct Pet {
    name: String,
    tricks: Vec<Trick>,
    #[fury(tag = 1, default)]
    age: u8,
}

fn rex() -> Pet {
    Pet { name: "Rex".into(), tricks: vec![Trick::Sit, Trick::Fetch { meters: 2.5 }], age: 3 }
}

fn folder_with_schema<T: Encode>() -> Folder {
    let folder = Folder::new();
    folder.write("types.json", Schema::of::<T>().unwrap().to_json());
    folder
}

fn convert(from: &str, to: &str) -> String {
    format!("convert --from {from} --to {to} --schema types.json")
}

#[test]
fn each_format_converts_to_each_other() {
    let (folder, message) = (folder_with_schema::<Pet>(), fury_core::to_vec(&rex()).unwrap());
    let formats = [
        ("json", folder.pipe(&convert("fury", "json"), &message).bytes()),
        ("fury", message),
        ("uniffi", Uniffi::new().unwrap().lower(&rex()).unwrap()),
        ("rustbif", Rustbif::new().unwrap().write(&rex()).unwrap()),
    ];
    for (bridge, bridged) in &formats[2..] {
        for (other, bytes) in &formats {
            assert_eq!(folder.pipe(&convert(bridge, other), bridged).bytes(), *bytes, "{other}");
            assert_eq!(folder.pipe(&convert(other, bridge), bytes).bytes(), *bridged, "{other}");
        }
    }
}

#[test]
fn old_rustbif_data_takes_the_schemas_defaults() {
    let folder = folder_with_schema::<Pet>();
    let message = folder.pipe(&convert("rustbif", "fury"), b"\xc1\x82Rex\x00").bytes();
    let expected = Pet { tricks: vec![], age: 0, ..rex() };
    assert_eq!(fury_core::from_slice::<Pet>(&message).unwrap(), expected);
}

#[test]
fn failures_have_their_exit_codes() {
    let folder = folder_with_schema::<Pet>();
    assert!(folder.pipe("convert --from uniffi --to json", []).error(2).contains("--schema"));
    let cut = folder.pipe(&convert("uniffi", "json"), b"\0\0\0\x03Re").error(4);
    assert!(cut.ends_with("(at Pet.name, byte 4)"), "{cut}");
    let shallow = format!("{} --max-depth 1", convert("rustbif", "json"));
    assert!(folder.pipe(&shallow, b"\xc1\x00\xc0\x00").error(6).contains("--max-depth"));

    let to_rustbif = |pets: Vec<Pet>| folder.pipe(&convert("fury", "rustbif"), record_file(pets));
    assert_eq!(to_rustbif(vec![rex()]).bytes(), Rustbif::new().unwrap().write(&rex()).unwrap());
    assert!(to_rustbif(vec![rex(), rex()]).error(7).ends_with("the input has several"));
    assert!(to_rustbif(vec![]).error(7).ends_with("the input has none"));

    let folder = folder_with_schema::<char>();
    assert_eq!(
        folder.pipe(&convert("json", "uniffi"), "\"a\"").error(8),
        "UniFFI has no type `char`"
    );
}
