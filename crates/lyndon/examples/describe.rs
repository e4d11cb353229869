//! Prints the period, least rotation, Lyndon factors and central runs of a word.

fn main() {
    let word: Vec<char> = std::env::args()
        .nth(1)
        .as_deref()
        .unwrap_or("abaababaab")
        .chars()
        .collect();
    let show = |part: &[char]| String::from_iter(part);
    let (front, back) = word.split_at(lyndon::least_rotation(&word));
    println!("periods: {:?}", Vec::from_iter(lyndon::periods(&word)));
    println!("least rotation: {}{}", show(back), show(front));
    println!(
        "Lyndon factors: {:?}",
        Vec::from_iter(lyndon::factors(&word).map(show))
    );
    for run in lyndon::runs_across(&word, word.len() / 2) {
        let root = show(&word[run.root(&word).range()]);
        println!("run across the middle: {:?} repeats {root}", run.range());
    }
}
