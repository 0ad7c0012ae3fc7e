//! Generated inputs, the same on every run.

fn numbers(mut state: u64) -> impl Iterator<Item = usize> {
    std::iter::repeat_with(move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize
    })
}

pub fn noise(bytes: usize) -> Vec<u8> {
    numbers(1).map(|number| (number >> 16) as u8).take(bytes).collect()
}

pub fn text(bytes: usize) -> Vec<u8> {
    let words: Vec<&str> = "the |river |ferry |was |late |and |we |waited |under |a |grey |sky.\n|\
        nobody |spoke, |of |gauges |until |morning "
        .split('|')
        .collect();
    numbers(2).flat_map(|number| words[number % words.len()].bytes()).take(bytes).collect()
}

/// Lines of JSON, each with its newline.
pub fn events(count: usize) -> Vec<String> {
    let event = |(id, number): (usize, usize)| {
        let state = ["paid", "sent", "lost"][number % 3];
        format!("{{\"order\":{id},\"state\":\"{state}\",\"cents\":{}}}\n", number % 9973)
    };
    (1..=count).zip(numbers(3)).map(event).collect()
}
