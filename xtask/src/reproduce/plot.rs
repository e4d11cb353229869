//! Panels as one SVG picture, on logarithmic axes.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

use super::figure::{Findings, Panel};
use crate::show;

const PANEL: (u32, u32) = (340, 250);
const LEGEND_LINE: u32 = 20;
const LEGEND_ENTRY: u32 = 168;
const FONT: &str = "sans-serif";

/// Okabe and Ito's colours, which stay apart for colour-blind readers, and five more.
const COLOURS: [RGBColor; 12] = [
    RGBColor(0, 114, 178),
    RGBColor(86, 180, 233),
    RGBColor(213, 94, 0),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(0, 0, 0),
    RGBColor(130, 130, 130),
    RGBColor(120, 60, 170),
    RGBColor(140, 90, 50),
    RGBColor(170, 0, 50),
    RGBColor(150, 170, 0),
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub(super) fn svg(findings: &Findings) -> Result<String> {
    // A name has one colour in all panels, and one place in the legend.
    let mut names: Vec<&str> = Vec::new();
    for series in findings.panels.iter().flat_map(|panel| &panel.series) {
        if !names.contains(&series.name.as_str()) {
            names.push(&series.name);
        }
    }
    let (rows, columns) = (
        findings.panels.len().div_ceil(findings.columns),
        findings.columns,
    );
    let width = columns as u32 * PANEL.0;
    let entries_a_line = width / LEGEND_ENTRY;
    let legend_height = (names.len() as u32).div_ceil(entries_a_line) * LEGEND_LINE + 10;

    let mut svg = String::new();
    {
        let size = (width, legend_height + rows as u32 * PANEL.1);
        let picture = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        picture.fill(&WHITE)?;
        let (legend, body) = picture.split_vertically(legend_height);
        for (index, name) in (0..).zip(&names) {
            let x = (index % entries_a_line * LEGEND_ENTRY + 14) as i32;
            let y = (index / entries_a_line * LEGEND_LINE + 16) as i32;
            legend.draw(&Circle::new((x, y), 5, colour(&names, name).filled()))?;
            legend.draw(&Text::new(*name, (x + 10, y - 5), (FONT, 15)))?;
        }
        for (panel, area) in findings
            .panels
            .iter()
            .zip(body.split_evenly((rows, columns)))
        {
            draw_panel(panel, &area, &names)?;
        }
        picture.present()?;
    }
    Ok(svg)
}

fn colour(names: &[&str], name: &str) -> RGBColor {
    let index = names.iter().position(|&known| known == name);
    COLOURS[index.unwrap_or(0) % COLOURS.len()]
}

fn draw_panel(panel: &Panel, area: &Area<'_>, names: &[&str]) -> Result<()> {
    let points = || panel.series.iter().flat_map(|series| &series.points);
    let x_axis = Axis::around(points().map(|&(x, _)| x), 1.0);
    // A decade at least, so that a flat line looks flat.
    let y_axis = Axis::around(points().map(|&(_, y)| y), 10.0);
    let coordinates = |Axis { low, high, ticks }| (low..high).log_scale().with_key_points(ticks);
    let mut chart = ChartBuilder::on(area)
        .caption(&panel.title, (FONT, 16))
        .margin(8)
        .margin_right(16)
        .x_label_area_size(34)
        .y_label_area_size(56)
        .build_cartesian_2d(coordinates(x_axis), coordinates(y_axis))?;
    let label = |value: &f64| show::with_unit(*value, &["", "k", "M", "G", "T"]);
    chart
        .configure_mesh()
        .bold_line_style(BLACK.mix(0.1))
        .label_style((FONT, 13))
        .axis_desc_style((FONT, 14))
        .x_label_formatter(&label)
        .y_label_formatter(&label)
        .x_desc(panel.x_label)
        .y_desc(panel.y_label)
        .draw()?;
    for series in &panel.series {
        let colour = colour(names, &series.name);
        let points = || {
            series
                .points
                .iter()
                .copied()
                .filter(|&(x, y)| x > 0.0 && y > 0.0)
        };
        if series.is_reference {
            chart.draw_series(DashedLineSeries::new(
                points().collect::<Vec<_>>(),
                6,
                4,
                colour.stroke_width(2),
            ))?;
        } else {
            chart.draw_series(LineSeries::new(points(), colour.stroke_width(2)))?;
        }
        chart.draw_series(points().map(|point| Circle::new(point, 3, colour.filled())))?;
    }
    Ok(())
}

struct Axis {
    low: f64,
    high: f64,
    ticks: Vec<f64>,
}

impl Axis {
    /// Covers the positive `values` with a margin, and spans a factor of `least_span` at least.
    fn around(values: impl Iterator<Item = f64>, least_span: f64) -> Self {
        let (low, high) = (values.filter(|&value| value > 0.0))
            .map(|value| (value, value))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or((1.0, 1.0));
        let margin = (least_span * low / high).sqrt().max(1.3);
        let (low, high) = (low / margin, high * margin);
        let steps: &[f64] = match (high / low).log10() {
            ..1.8 => &[1.0, 2.0, 5.0],
            ..3.2 => &[1.0, 3.0],
            _ => &[1.0],
        };
        let decades = low.log10().floor() as i32..=high.log10().ceil() as i32;
        let ticks =
            decades.flat_map(|power| steps.iter().map(move |step| step * 10f64.powi(power)));
        let ticks = ticks.filter(|tick| (low..=high).contains(tick)).collect();
        Self { low, high, ticks }
    }
}
