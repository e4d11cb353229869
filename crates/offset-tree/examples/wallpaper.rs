//! Finds where cuttings of a striped wallpaper came from, knowing only the phases of their rows.

use offset_tree::{Error, LyndonWord, OffsetTree};

fn main() -> Result<(), Error> {
    let mut cuttings = OffsetTree::new(&[4, 6, 5])?;
    cuttings.insert([3, 1, 0], "hall")?;
    cuttings.insert([0, 2, 4], "stairs")?;
    cuttings.insert([0, 1, 0], "from another roll")?;
    println!(
        "{} cuttings in {} classes",
        cuttings.len(),
        cuttings.class_count()
    );

    let wall = [0, 0, 0];
    for (cutting, columns) in cuttings.find_iter(wall, 0..200, &mut LyndonWord::default()) {
        println!("{cutting}: columns {:?}", Vec::from_iter(columns));
    }
    Ok(())
}
