//! A format is recognised whether or not its feature is on.

use twod_io::{Error, ErrorKind, Options};

fn width(file: &'static [u8]) -> Result<Option<usize>, Error> {
    let mut reader = Options::new().read(file, "file")?;
    Ok(reader.next_page()?.map(|page| page.width()))
}

#[test]
fn a_format_is_read_or_else_named_as_left_out() {
    let files: [(&[u8], _, _); 2] = [
        (b"P2 3 1 9  1 2 3", cfg!(feature = "pnm"), "PNM"),
        (b"x = 3, y = 1\n3o!\n", cfg!(feature = "life"), "Life"),
    ];
    for (file, is_built, name) in files {
        if is_built {
            assert_eq!(width(file).unwrap(), Some(3));
        } else {
            let error = width(file).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Unsupported);
            assert!(error.to_string().contains(name), "{error}");
        }
    }
}
