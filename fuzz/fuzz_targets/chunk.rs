#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| luadiff::targets::CHUNK.run(input));

// A seed is source text, and becomes a binary chunk before its first mutation.
libfuzzer_sys::fuzz_mutator!(|buffer: &mut [u8], size: usize, max_size: usize, _seed: u32| {
    match luadiff::targets::dump_of_source(&buffer[..size]).filter(|dump| dump.len() <= max_size) {
        Some(dump) => {
            buffer[..dump.len()].copy_from_slice(&dump);
            libfuzzer_sys::fuzzer_mutate(buffer, dump.len(), max_size)
        }
        None => libfuzzer_sys::fuzzer_mutate(buffer, size, max_size),
    }
});
