//! Decides between two rival readings of a text by looking at one symbol of it.

use witness_tree::{Error, Name, WitnessTree};

fn main() -> Result<(), Error> {
    let readings = [b"GATTACAGATTACA", b"GATTACAGATCACA", b"GACTACAGATTACA"];
    let mut tree = WitnessTree::new(14);
    for reading in readings {
        tree.insert(reading, &|name: Name, at: usize| readings[name.index()][at])?;
    }
    let text = b"GATTACAGATCACA";
    if let Some(witness) = tree.witness(Name::new(0), Name::new(1)) {
        let (at, (first, second)) = (witness.position(), witness.symbols());
        println!(
            "readings 0 and 1 have {} and {} at {at}",
            char::from(first),
            char::from(second)
        );
        println!("the text has {}", char::from(text[at]));
        println!(
            "0 survives: {}; 1 survives: {}",
            text[at] == first,
            text[at] == second
        );
    }
    Ok(())
}
