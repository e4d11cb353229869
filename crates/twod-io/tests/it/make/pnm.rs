//! Netpbm's seven forms.

use super::{Form, Image};

pub(crate) fn forms(image: &Image) -> Vec<Form> {
    if image.palette.is_some() {
        return Vec::new();
    }
    let (width, height, channels, max) = (image.width, image.height, image.channels, image.max());
    let binary = if image.bits == 16 {
        image.packed_rows()
    } else {
        image.samples.iter().map(|&sample| sample as u8).collect()
    };
    let plain = |samples: &[u16]| {
        samples
            .iter()
            .flat_map(|v| format!("{v}\n").into_bytes())
            .collect()
    };
    let form = |magic: &str, header: &str, data: Vec<u8>| {
        (
            format!("{magic}.pnm"),
            [format!("{magic}\n{header}\n").into_bytes(), data].concat(),
        )
    };

    let tuple = ["GRAYSCALE", "GRAYSCALE_ALPHA", "RGB", "RGB_ALPHA"][channels - 1];
    let header = format!(
        "WIDTH {width}\nHEIGHT {height}\nDEPTH {channels}\nMAXVAL {max}\nTUPLTYPE {tuple}\nENDHDR"
    );
    let mut forms = vec![form("P7", &header, binary.clone())];
    if channels % 2 == 1 {
        let header = format!("# comment\n{width} {height}\n{max}");
        let [text, bytes] = if channels == 1 {
            ["P2", "P5"]
        } else {
            ["P3", "P6"]
        };
        forms.extend([
            form(text, &header, plain(&image.samples)),
            form(bytes, &header, binary),
        ]);
    }
    if image.bits == 1 {
        let mut ink = image.clone();
        ink.samples.iter_mut().for_each(|sample| *sample ^= 1);
        let header = format!("{width} {height}");
        forms.extend([
            form("P1", &header, plain(&ink.samples)),
            form("P4", &header, ink.packed_rows()),
        ]);
    }
    forms
}
