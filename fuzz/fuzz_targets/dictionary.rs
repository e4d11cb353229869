//! Saved dictionaries: the layout, and then the fields and patterns as the program reads them.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_mutator, fuzz_target};
use twod::saved::Loader;
use twod_fuzz::{HEAP_BOUND, MEMORY_LIMIT, dictionary, within_heap};
use twod_image::ImageDictionary;

fuzz_target!(|file: &[u8]| -> Corpus {
    let loader = Loader::new().memory_limit(MEMORY_LIMIT);
    if let Ok(saved) = within_heap(HEAP_BOUND, || loader.read(file)) {
        let mut copy = Vec::new();
        saved
            .write(&mut copy)
            .expect("what was read can be written");
        assert!(
            Loader::new()
                .read(&copy[..])
                .is_ok_and(|again| again == saved)
        );

        let builder = ImageDictionary::builder().memory_limit(MEMORY_LIMIT);
        within_heap(HEAP_BOUND, || {
            drop(builder.saved_bytes(file).and_then(|it| it.build()))
        });
    }
    Corpus::Keep
});

fuzz_mutator!(|buffer: &mut [u8], len: usize, max_len: usize, seed: u32| {
    dictionary::mutate(buffer, len, max_len, seed)
});
