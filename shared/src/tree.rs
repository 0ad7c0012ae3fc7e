//! The 16-way tree that turns a byte into one or more steps.

use serde::{Deserialize, Serialize};

use crate::error::{Result, ensure};

/// Inner nodes: 256 bytes under 16-way nodes always need 17. Step 0 is the root.
pub const STEPS: usize = 17;
/// Whatever hangs under a step: the 256 bytes, then steps 1 to 16.
pub const ITEMS: usize = 256 + STEPS - 1;
/// The leaf of a byte that is not under a step.
pub const NO_LEAF: u8 = 16;

/// The step that each item hangs under. A step's leaves are in order of their smallest byte.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tree {
    pub parents: Vec<u8>,
}

impl Tree {
    /// High nibble, then low nibble.
    pub fn nibbles() -> Self {
        let parents = (0..ITEMS).map(|item| if item < 256 { 1 + item as u8 / 16 } else { 0 });
        Self { parents: parents.collect() }
    }

    /// The tree that takes the fewest steps for bytes with these counts.
    pub fn huffman(counts: &[u64; 256]) -> Self {
        // The floor keeps bytes that were never seen within three steps or so.
        let floor = 1 + counts.iter().sum::<u64>() / 20_000;
        let mut open: Vec<(u64, usize)> =
            counts.iter().map(|n| n.max(&floor) + 1).zip(0..).collect();
        let mut parents = vec![0; ITEMS];
        for step in (1..STEPS).rev() {
            open.sort_unstable();
            let mut weight = 0;
            for (count, item) in open.drain(..16) {
                parents[item] = step as u8;
                weight += count;
            }
            open.push((weight, 255 + step));
        }
        Self { parents }
    }

    pub fn check(&self) -> Result<()> {
        ensure(self.parents.len() == ITEMS, "the tree has the wrong size")?;
        let children = |step| self.parents.iter().filter(|&&p| usize::from(p) == step).count();
        let acyclic = (1..STEPS).all(|step| usize::from(self.parents[255 + step]) < step);
        ensure(acyclic && (0..STEPS).all(|step| children(step) == 16), "the tree is not a tree")
    }

    /// The items from `byte` up to a child of the root, each with the step above it.
    fn path(&self, byte: usize) -> impl Iterator<Item = (usize, usize)> {
        let link = |item: usize| (item, usize::from(self.parents[item]));
        std::iter::successors(Some(link(byte)), move |&(_, step)| {
            (step > 0).then(|| link(255 + step))
        })
    }

    /// The mean number of steps that bytes with these counts take.
    pub fn steps_per_byte(&self, counts: &[u64; 256]) -> f64 {
        let steps: u64 = (0..256).map(|byte| counts[byte] * self.path(byte).count() as u64).sum();
        steps as f64 / counts.iter().sum::<u64>().max(1) as f64
    }
}

/// A checked tree as lookup tables. They have 32 rows so that a mask bounds the index.
#[derive(Clone)]
pub struct Branches {
    items: [[u16; 16]; 32],
    leaves: [[u8; 256]; 32],
}

/// Where a leaf leads.
pub enum Branch {
    Byte(u8),
    Step(usize),
}

impl Branches {
    pub fn new(tree: &Tree) -> Self {
        let mut branches = Self { items: [[0; 16]; 32], leaves: [[NO_LEAF; 256]; 32] };
        let mut leaf_of = [NO_LEAF; ITEMS];
        let mut used = [0; STEPS];
        for byte in 0..256 {
            for (item, step) in tree.path(byte) {
                if leaf_of[item] == NO_LEAF {
                    leaf_of[item] = used[step];
                    branches.items[step][usize::from(used[step])] = item as u16;
                    used[step] += 1;
                }
                branches.leaves[step][byte] = leaf_of[item];
            }
        }
        branches
    }

    /// The leaf of `step` that leads to `byte`, or [`NO_LEAF`].
    #[inline(always)]
    pub fn leaf(&self, step: usize, byte: u8) -> usize {
        usize::from(self.leaves[step % 32][usize::from(byte)])
    }

    /// [`follow`](Self::follow) without a branch. The byte counts only where the step is 0.
    #[inline(always)]
    pub fn byte_or_step(&self, step: usize, leaf: usize) -> (u8, usize) {
        let item = self.items[step % 32][leaf % 16];
        (item as u8, usize::from(item.saturating_sub(255)))
    }

    #[inline(always)]
    pub fn follow(&self, step: usize, leaf: usize) -> Branch {
        match self.items[step % 32][leaf % 16] {
            byte @ 0..256 => Branch::Byte(byte as u8),
            item => Branch::Step(usize::from(item) - 255),
        }
    }
}

/// How often each byte value occurs.
pub fn histogram(data: &[u8]) -> [u64; 256] {
    // Four tables, so that a run of one byte does not wait on a single counter.
    let mut parts = [[0; 256]; 4];
    let (quads, rest) = data.as_chunks::<4>();
    for quad in quads {
        for (part, &byte) in parts.iter_mut().zip(quad) {
            part[usize::from(byte)] += 1;
        }
    }
    for &byte in rest {
        parts[0][usize::from(byte)] += 1;
    }
    std::array::from_fn(|byte| parts.iter().map(|part| part[byte]).sum())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_is_reached_by_its_own_leaves() {
        for tree in [Tree::nibbles(), Tree::huffman(&histogram(b"a skewed little sample"))] {
            tree.check().unwrap();
            let branches = Branches::new(&tree);
            for byte in 0..=255 {
                let mut step = 0;
                let found = loop {
                    match branches.follow(step, branches.leaf(step, byte)) {
                        Branch::Byte(found) => break found,
                        Branch::Step(next) => step = next,
                    }
                };
                assert_eq!(found, byte);
            }
        }
    }

    #[test]
    fn frequent_bytes_take_one_step() {
        let counts = histogram(&b"ACGT".repeat(1000));
        assert_eq!(Tree::huffman(&counts).steps_per_byte(&counts), 1.0);
        assert_eq!(Tree::nibbles().steps_per_byte(&counts), 2.0);
    }

    #[test]
    fn a_cycle_is_refused() {
        let mut tree = Tree::nibbles();
        tree.parents.swap(0, 256);
        assert!(tree.check().is_err());
    }
}
