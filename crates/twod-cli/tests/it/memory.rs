//! The program's resident memory, read while a pipe holds it just short of its end.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use twod::Grid;
use twod_io::Kind;

use crate::sandbox::{Run, Sandbox};

const MOST_BYTES: u64 = 64_000_000;

fn peak_bytes(child: &Child) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let mut words = status
        .split_whitespace()
        .skip_while(|&word| word != "VmHWM:");
    1024 * words.nth(1).unwrap().parse::<u64>().unwrap()
}

#[test]
fn a_tall_image_is_not_held() {
    let (width, height, period) = (8000, 100_000, 250);
    let rng = &mut fastrand::Rng::with_seed(1);
    let band = Grid::from_fn(width, period, |_, _| rng.u8(..));
    let sandbox = Sandbox::new();
    sandbox.save(
        "p.png",
        Kind::Grey8,
        Grid::from_fn(32, 32, |x, y| band.row(y)[x]),
    );

    let mut command = sandbox.command("find --count --threads 2 -p p.png -");
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    write!(stdin, "P5 {width} {height} 255 ").unwrap();
    for _ in 1..height / period {
        stdin.write_all(band.cells()).unwrap();
    }
    let peak = peak_bytes(&child);
    stdin.write_all(band.cells()).unwrap();
    drop(stdin);
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!(run.stdout, "400\n");
    assert!(peak < MOST_BYTES, "{peak}");
}

#[test]
fn printed_matches_are_not_held() {
    let (sandbox, side) = (Sandbox::new(), 3000);
    sandbox.save("p.png", Kind::Grey8, Grid::from_fn(1, 1, |_, _| 0u8));
    sandbox.save("t.png", Kind::Grey8, Grid::from_fn(side, side, |_, _| 0u8));

    let mut child = sandbox
        .command("find --threads 2 -p p.png t.png")
        .spawn()
        .unwrap();
    let mut printed = BufReader::new(child.stdout.take().unwrap());
    let mut skip_lines = |most: usize| {
        (0..most)
            .take_while(|_| printed.skip_until(b'\n').unwrap() > 0)
            .count()
    };
    let early = skip_lines(side * side - 100_000);
    let peak = peak_bytes(&child);
    assert_eq!(early + skip_lines(usize::MAX), side * side);
    assert!(child.wait().unwrap().success());
    assert!(peak < MOST_BYTES, "{peak}");
}
