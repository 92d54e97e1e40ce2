//! Lists the theories in `library/`, so that the crate carries them wherever it is installed.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=library");
    let mut names = Vec::new();
    for entry in fs::read_dir("library")? {
        let file = entry?.file_name();
        names.extend(file.to_str().and_then(|file| file.strip_suffix(".pthy")).map(str::to_owned));
    }
    names.sort();
    let entry = |name: &String| {
        let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/library/{name}.pthy")"#);
        format!("ShippedTheory {{ name: {name:?}, text: include_str!({path}) }},\n")
    };
    let entries: String = names.iter().map(entry).collect();
    let folder = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?;
    fs::write(Path::new(&folder).join("library.rs"), format!("&[\n{entries}]"))
}
