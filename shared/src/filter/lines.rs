//! Splits at line feeds, eight bytes at a time.

/// The lines of `data`, each with its line feed if it has one.
pub fn lines(mut data: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = find_line_feed(data).map_or(data.len(), |at| at + 1);
        data.split_off(..length).filter(|line| !line.is_empty())
    })
}

fn find_line_feed(data: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::MAX / 255;
    let (words, rest) = data.as_chunks();
    for (index, &word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(word) ^ (ONES * u64::from(b'\n'));
        // A borrow can mark bytes above a zero byte, but never one below.
        let zeros = word.wrapping_sub(ONES) & !word & (ONES << 7);
        if zeros != 0 {
            return Some(index * 8 + zeros.trailing_zeros() as usize / 8);
        }
    }
    rest.iter().position(|&byte| byte == b'\n').map(|at| words.len() * 8 + at)
}
