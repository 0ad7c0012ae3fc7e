//! Line charts in SVG: a grid of panels, each with its legend.

use std::error::Error;
use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;

const FONT: &str = "sans-serif";
const LEGEND_ROW: i32 = 18;
const COLOURS: [u32; 14] = [
    0x1f77b4, 0xff7f0e, 0x2ca02c, 0xd62728, 0x9467bd, 0x8c564b, 0xe377c2, 0x7f7f7f, 0xbcbd22,
    0x17becf, 0x393b79, 0xe7ba52, 0x00695c, 0x000000,
];

pub struct Line {
    pub name: String,
    pub colour: usize,
    pub points: Vec<(f64, f64)>,
}

pub struct Panel {
    pub title: String,
    pub x_label: &'static str,
    pub y_label: &'static str,
    pub x: Range<f64>,
    /// Points above it are left out.
    pub y: Range<f64>,
    pub lines: Vec<Line>,
    /// Spans of x to shade.
    pub shaded: Vec<Range<f64>>,
}

/// The size of one panel in pixels, its legend included.
#[derive(Clone, Copy)]
pub struct Cell {
    pub width: u32,
    pub height: u32,
    pub legend_width: u32,
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

fn draw(area: &Area<'_>, panel: &Panel, cell: Cell) -> Result<(), Box<dyn Error>> {
    area.draw_text(&panel.title, &(FONT, 18).into_text_style(area), (60, 10))?;
    let (plot, legend) = area.split_horizontally(cell.width - cell.legend_width);
    let mut chart = ChartBuilder::on(&plot)
        .margin(12)
        .margin_top(34)
        .x_label_area_size(36)
        .y_label_area_size(48)
        .build_cartesian_2d(panel.x.clone(), panel.y.clone())?;
    chart.draw_series(panel.shaded.iter().map(|span| {
        let corners = [(span.start, panel.y.start), (span.end, panel.y.end)];
        Rectangle::new(corners, RGBColor(238, 238, 238).filled())
    }))?;
    let short = |value: &f64| format!("{}", (value * 1000.0).round() / 1000.0 + 0.0);
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .label_style((FONT, 14))
        .y_labels(7)
        .x_label_formatter(&short)
        .y_label_formatter(&short)
        .x_desc(panel.x_label)
        .y_desc(panel.y_label)
        .draw()?;
    for (row, line) in (0..).zip(&panel.lines) {
        let [_, red, green, blue] = COLOURS[line.colour % COLOURS.len()].to_be_bytes();
        let style = RGBColor(red, green, blue).stroke_width(2);
        let visible = line.points.split(|point| point.1 > panel.y.end);
        let runs = visible.filter(|run| !run.is_empty());
        chart.draw_series(runs.map(|run| PathElement::new(run, style)))?;
        let top = 36 + row * LEGEND_ROW;
        legend.draw(&PathElement::new([(0, top + 5), (18, top + 5)], style))?;
        legend.draw_text(&line.name, &(FONT, 15).into_text_style(area), (24, top))?;
    }
    Ok(())
}

pub fn svg(panels: &[Panel], columns: usize, cell: Cell) -> String {
    let (mut svg, rows) = (String::new(), panels.len().div_ceil(columns));
    let size = (cell.width * columns as u32, cell.height * rows as u32);
    let mut draw_all = || -> Result<(), Box<dyn Error>> {
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        root.fill(&WHITE)?;
        for (area, panel) in root.split_evenly((rows, columns)).iter().zip(panels) {
            draw(area, panel, cell)?;
        }
        Ok(root.present()?)
    };
    draw_all().expect("drawing into a string cannot fail");
    svg
}
