//! What each level spends its time and memory on.

use premix_shared::error::{ErrorKind, Result, error};

#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "fit"), allow(dead_code))]
pub struct Level {
    pub inputs: usize,
    pub block_bytes: usize,
    pub most_table_bits: u8,
    pub lanes: usize,
    /// Data that codes to fewer bits a byte than this gets one lane. Its contexts stay in the
    /// cache, so lanes would gain little speed, and they would cost it much in size.
    pub one_lane_below: f64,
    pub bypass: u16,
    /// Bytes of each sample that detection codes.
    pub trial_bytes: usize,
    /// The most bytes that a fit looks at, the most decisions that it keeps, and its passes over
    /// them for the base and for the sets.
    pub fit_bytes: usize,
    pub fit_samples: usize,
    pub fit_passes: [usize; 2],
    /// Rounds of searching for contexts that suit the block better than the profile's.
    pub search_rounds: usize,
}

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;

macro_rules! levels {
    ($($($value:expr),+;)+) => { [$(levels!(@row $($value),+)),+] };
    (@row $a:expr, $b:expr, $c:expr, $d:expr, $e:expr, $f:expr, $g:expr, $h:expr, $i:expr, $j:expr, $k:expr) => {
        Level { inputs: $a, block_bytes: $b * MIB, most_table_bits: $c, lanes: $d, one_lane_below: $e, bypass: $f, trial_bytes: $g * KIB, fit_bytes: $h * KIB, fit_samples: $i * 1000, fit_passes: $j, search_rounds: $k }
    };
}

const LEVELS: [Level; 9] = levels! {
    4, 8, 16, 4, 0.9, 2500, 32, 1024, 60, [10, 0], 0;
    4, 16, 17, 4, 0.9, 1500, 48, 2048, 120, [10, 10], 0;
    4, 16, 18, 4, 1.2, 700, 64, 4096, 200, [12, 20], 0;
    8, 16, 17, 4, 0.9, 1500, 64, 2048, 120, [10, 10], 0;
    8, 16, 18, 4, 1.2, 700, 96, 4096, 300, [12, 20], 0;
    8, 32, 20, 3, 1.5, 400, 128, 8192, 400, [12, 20], 1;
    16, 32, 20, 4, 1.2, 400, 128, 8192, 400, [12, 20], 0;
    16, 64, 21, 3, 1.5, 200, 192, 16384, 600, [16, 30], 1;
    16, 64, 21, 2, 1.5, 200, 256, 16384, 1000, [16, 40], 2;
};

impl Level {
    pub fn new(number: u32) -> Result<Self> {
        let level = number.checked_sub(1).and_then(|index| LEVELS.get(index as usize));
        let mut level = level.copied().ok_or_else(|| {
            error(ErrorKind::InvalidInput, format!("level {number} is not from 1 to 9"))
        })?;
        // TUNING
        let var = |name: &str| std::env::var(name).ok().and_then(|v| v.parse::<f64>().ok());
        if let Some(v) = var("TB") {
            level.most_table_bits = v as u8
        }
        if let Some(v) = var("LANES") {
            level.lanes = v as usize
        }
        if let Some(v) = var("SOLO") {
            level.one_lane_below = v
        }
        if let Some(v) = var("BYP") {
            level.bypass = v as u16
        }
        if let Some(v) = var("FB") {
            level.fit_bytes = v as usize * KIB
        }
        if let Some(v) = var("FS") {
            level.fit_samples = v as usize * 1000
        }
        if let Some(v) = var("P0") {
            level.fit_passes[0] = v as usize
        }
        if let Some(v) = var("P1") {
            level.fit_passes[1] = v as usize
        }
        if let Some(v) = var("SR") {
            level.search_rounds = v as usize
        }
        Ok(level)
    }

    /// About the most memory that compressing a block of `bytes` takes.
    pub fn memory(&self, bytes: usize) -> u64 {
        (5 * bytes + (80 << self.most_table_bits) + 100 * self.fit_samples) as u64
    }
}
