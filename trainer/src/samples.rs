//! Binary decisions that the model met, with what each input said about them.

/// One decision, apart from its nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Label {
    pub sets: [u8; 2],
    pub bit: bool,
    /// How many decisions this one stands for.
    pub weight: f32,
}

#[derive(Clone, Debug, Default)]
pub struct Samples {
    pub columns: usize,
    /// A row of `columns` nodes for each label.
    pub nodes: Vec<i16>,
    pub labels: Vec<Label>,
}

impl Samples {
    pub fn row(&self, index: usize) -> &[i16] {
        &self.nodes[index * self.columns..][..self.columns]
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = i16> {
        self.nodes.iter().skip(column).step_by(self.columns.max(1)).copied()
    }

    /// Adds `other`, with its weights multiplied by `scale`.
    pub fn append(&mut self, other: &Self, scale: f32) {
        self.columns = other.columns;
        self.nodes.extend(&other.nodes);
        self.labels.extend(
            other.labels.iter().map(|&label| Label { weight: label.weight * scale, ..label }),
        );
    }

    /// Puts samples that use the same two sets side by side, so that those are summed once.
    pub fn grouped(&self) -> Self {
        let mut order: Vec<u64> = (self.labels.iter().zip(0..))
            .map(|(label, index): (_, u64)| u64::from(u16::from_be_bytes(label.sets)) << 32 | index)
            .collect();
        order.sort_unstable();
        let mut grouped = Self {
            columns: self.columns,
            nodes: Vec::with_capacity(self.nodes.len()),
            labels: Vec::new(),
        };
        for index in order.into_iter().map(|key| key as u32 as usize) {
            grouped.nodes.extend(self.row(index));
            grouped.labels.push(self.labels[index]);
        }
        grouped
    }
}
