//! A comparison as a table, as JSON and as a chart.

use std::collections::BTreeMap;

use serde::Serialize;

use super::run::Run;
use crate::chart::{self, Cell, Line, Panel};
use crate::to_json;

const FOOTNOTE: &str = "\
Sizes are ideal code lengths, with no coder or container. Trained and fitted weights are counted.
Rates are tuned on the same data. Times are for mixing alone, in scalar floating point.
";

#[derive(Debug, Serialize)]
pub struct Comparison {
    pub(super) files: Vec<FileReport>,
}

#[derive(Debug, Serialize)]
pub(super) struct FileReport {
    pub name: String,
    pub file_bytes: Option<u64>,
    pub compared_bytes: u64,
    pub sampled: bool,
    pub profile: String,
    pub filters: Vec<&'static str>,
    pub binary_experts: usize,
    /// The bytes after which each running cost is read.
    pub positions: Vec<u64>,
    pub binary: Vec<Row>,
    pub whole_byte: Vec<Row>,
}

#[derive(Debug, Serialize)]
pub(super) struct Row {
    method: &'static str,
    bits_per_byte: f64,
    bytes: u64,
    mixing_seconds: f64,
    settings: BTreeMap<String, f32>,
    running_bits_per_byte: Vec<f32>,
}

impl Row {
    pub fn new(
        method: &'static str,
        settings: Vec<(String, f32)>,
        run: &Run,
        positions: &[u64],
    ) -> Self {
        let running = run.running.iter().zip(positions).map(|(bits, &bytes)| bits / bytes as f64);
        Self {
            method,
            bits_per_byte: running.clone().next_back().unwrap_or_default(),
            bytes: (run.bits / 8.0).ceil() as u64,
            mixing_seconds: run.seconds,
            settings: settings.into_iter().collect(),
            running_bits_per_byte: running.map(|rate| rate as f32).collect(),
        }
    }

    fn line(&self) -> String {
        let setting = |(name, &value): (&String, &f32)| match name.as_str() {
            "rate" if value < 0.1 => format!("rate 1/{:.0}", value.recip()),
            _ if value.fract() == 0.0 => format!("{name} {value}"),
            _ => format!("{name} {value:.3}"),
        };
        let settings = self.settings.iter().map(setting).collect::<Vec<_>>().join(", ");
        let Self { method, bits_per_byte, bytes, .. } = self;
        let milliseconds = 1000.0 * self.mixing_seconds;
        let line =
            format!("{method:<31}{bits_per_byte:>10.4}{bytes:>9}{milliseconds:>8.1}  {settings}");
        format!("{}\n", line.trim_end())
    }
}

impl FileReport {
    fn groups(&self) -> [(String, &[Row]); 2] {
        [
            (format!("{} binary experts", self.binary_experts), &self.binary),
            ("whole-byte orders 0 to 4".into(), &self.whole_byte),
        ]
    }

    fn table(&self) -> String {
        let compared = self.compared_bytes;
        let size = match self.file_bytes {
            None => format!("sampled, only the first {compared} bytes"),
            Some(all) if self.sampled => format!("sampled, {compared} of {all} bytes"),
            Some(all) => format!("{all} bytes"),
        };
        let filters: String = self.filters.iter().map(|name| format!(", filter {name}")).collect();
        let mut table = format!("{}: {size}, profile {}{filters}\n\n", self.name, self.profile);
        for (experts, rows) in self.groups() {
            table += &format!("{experts:<31} bits/byte    bytes  mix ms  settings\n");
            table.extend(rows.iter().map(Row::line));
            table.push('\n');
        }
        table
    }

    fn panel(&self, experts: &str, rows: &[Row]) -> Panel {
        let mut ranked: Vec<_> = rows.iter().enumerate().collect();
        ranked.sort_by(|left, right| right.1.bits_per_byte.total_cmp(&left.1.bits_per_byte));
        let line = |(colour, row): (usize, &Row)| Line {
            name: format!("{:.3} {}", row.bits_per_byte, row.method),
            colour,
            points: (self.positions.iter().zip(&row.running_bits_per_byte))
                .map(|(&bytes, &rate)| (bytes as f64 / 1000.0, rate.into()))
                .collect(),
        };
        // The first bytes cost so much that they would flatten the rest.
        let rates =
            |skipped| rows.iter().flat_map(move |row| &row.running_bits_per_byte[skipped..]);
        let least = rates(0).copied().fold(f32::INFINITY, f32::min);
        let most = rates(self.positions.len() / 5).copied().fold(0.0, f32::max);
        // So would one hopeless method, which the legend still lists.
        let most = most.min(1.6 * ranked[ranked.len() / 2].1.bits_per_byte as f32);
        let sampled = if self.sampled { " (sampled)" } else { "" };
        Panel {
            title: format!("{}{sampled}: {experts}", self.name),
            x_label: "kB read",
            y_label: "bits per byte so far",
            x: 0.0..self.compared_bytes as f64 / 1000.0,
            y: f64::from(least) * 0.98..f64::from(most) * 1.02,
            lines: ranked.into_iter().map(line).collect(),
            shaded: Vec::new(),
        }
    }
}

impl Comparison {
    pub fn table(&self) -> String {
        self.files.iter().map(FileReport::table).collect::<String>() + FOOTNOTE
    }

    pub fn json(&self) -> String {
        to_json(self)
    }

    pub fn svg(&self) -> String {
        let panels = |file: &FileReport| file.groups().map(|(name, rows)| file.panel(&name, rows));
        let panels: Vec<Panel> = self.files.iter().flat_map(panels).collect();
        chart::svg(&panels, 1, Cell { width: 920, height: 420, legend_width: 260 })
    }
}
