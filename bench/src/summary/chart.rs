//! The chart: a bar for each query and size, on a log scale. It has its own background, so it reads on any page.

use super::parts::{distinct, size_name};
use super::ratio::Ratio;
use super::targets::{raw_speed, warm_speed};
use crate::results::{Row, Run, Who};

const WIDTH: f64 = 310.0;
const LABEL: f64 = 50.0;
const PLOT: f64 = 205.0;
const BAR: f64 = 10.0;
const COLOURS: [&str; 3] = ["#0b62c4", "#c2570a", "#1a7f37"];

struct Panel {
    title: &'static str,
    against: &'static str,
    section: &'static str,
    ratio: fn(&Run, &Row) -> Option<Ratio>,
}

const WARM: &str = "against the better of BaseX and Saxon, all warm";
const COLUMNS: [&[Panel]; 3] = [
    &[
        Panel {
            title: "From raw XML",
            against: "against the faster of pugixml and simdxml",
            section: "workload",
            ratio: raw_speed,
        },
        Panel {
            title: "Grouping on an index",
            against: "against DuckDB, both warm",
            section: "indexed",
            ratio: |_, row| Ratio::of(row.of(Who::Duckdb), row.of(Who::ExecuteWarm)),
        },
        Panel {
            title: "Grouping on an index",
            against: "against BaseX, both warm",
            section: "indexed",
            ratio: |_, row| Ratio::of(row.of(Who::BasexWarm), row.of(Who::ExecuteWarm)),
        },
    ],
    &[Panel {
        title: "XMark on an index",
        against: WARM,
        section: "xmark",
        ratio: |_, row| warm_speed(row, Who::Warm),
    }],
    &[Panel {
        title: "XPathMark on an index",
        against: WARM,
        section: "xpathmark",
        ratio: |_, row| warm_speed(row, Who::Warm),
    }],
];

pub(crate) fn chart(runs: &[Run]) -> String {
    let mut sizes = distinct(runs.iter().map(|run| run.size));
    sizes.sort_unstable();
    let mut svg = vec![text(
        16.0,
        26.0,
        "font-size='15' font-weight='600'",
        "How many times as fast twigdex is. A bar that points left is a loss.",
    )];
    for (place, &size) in sizes.iter().enumerate() {
        let x = WIDTH * 3.0 - 80.0 * (sizes.len() - place) as f64;
        svg.push(format!("<rect x='{x}' y='16' width='10' height='10' fill='{}'/>", COLOURS[place % COLOURS.len()]));
        svg.push(text(x + 14.0, 25.0, "", &size_name(size)));
    }
    let mut height: f64 = 0.0;
    for (place, panels) in COLUMNS.iter().enumerate() {
        svg.push(format!("<g transform='translate({})'>", WIDTH * place as f64 + 16.0));
        height = height.max(panels.iter().fold(56.0, |top, panel| panel.draw(runs, &sizes, top, &mut svg)));
        svg.push("</g>".to_owned());
    }
    let width = WIDTH * 3.0 + 16.0;
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' viewBox='0 0 {width} {height}' \
         font-family='sans-serif' font-size='11' fill='#1f2328'>\n\
         <rect width='{width}' height='{height}' rx='8' fill='#f6f8fa'/>\n{}\n</svg>\n",
        svg.join("\n")
    )
}

impl Panel {
    /// Gives the height at which the next panel can start.
    fn draw(&self, runs: &[Run], sizes: &[u64], top: f64, svg: &mut Vec<String>) -> f64 {
        let mut bars = Vec::new();
        for (series, &size) in sizes.iter().enumerate() {
            for run in runs.iter().filter(|run| run.section == self.section && run.size == size) {
                bars.extend(
                    run.rows.iter().filter_map(|row| Some((row.name.as_str(), series, (self.ratio)(run, row)?))),
                );
            }
        }
        if bars.is_empty() {
            return top;
        }
        let powers = || bars.iter().map(|(_, _, ratio)| ratio.value.log10());
        let (low, high) = (powers().fold(0.0, f64::min).floor(), powers().fold(1.0, f64::max).ceil());
        let x = |power: f64| LABEL + PLOT * (power - low) / (high - low);
        let names = distinct(bars.iter().map(|(name, ..)| *name));
        let (first, step) = (top + 40.0, BAR * sizes.len() as f64 + 5.0);
        let bottom = first + step * names.len() as f64;
        svg.extend([
            text(0.0, top, "font-size='13' font-weight='600'", self.title),
            text(0.0, top + 15.0, "", self.against),
        ]);
        for power in low as i32..=high as i32 {
            let (x, colour) = (x(power.into()), if power == 0 { "#1f2328" } else { "#d0d7de" });
            svg.push(format!("<path d='M{x:.1} {}V{bottom}' stroke='{colour}'/>", first - 4.0));
            let label = if power.abs() > 3 { format!("1e{power}") } else { 10f64.powi(power).to_string() };
            svg.push(text(x, first - 8.0, "text-anchor='middle' font-size='9'", &label));
        }
        for (place, name) in names.iter().enumerate() {
            let y = first + step * place as f64;
            svg.push(text(LABEL - 8.0, y + step / 2.0 + 1.0, "text-anchor='end'", name));
            for (_, series, ratio) in bars.iter().filter(|(own, ..)| own == name) {
                let (power, y, colour) =
                    (ratio.value.log10(), y + BAR * *series as f64, COLOURS[series % COLOURS.len()]);
                let (left, right) = (x(power.min(0.0)), x(power.max(0.0)));
                svg.push(format!("<path d='M{left:.1} {y}H{right:.1}v{}H{left:.1}z' fill='{colour}'/>", BAR - 1.0));
                svg.push(text(right + 3.0, y + BAR - 2.0, "font-size='9'", &ratio.to_string()));
            }
        }
        bottom + 28.0
    }
}

fn text(x: f64, y: f64, style: &str, words: &str) -> String {
    format!("<text x='{x:.1}' y='{y:.1}' {style}>{}</text>", words.replace('&', "&amp;").replace('<', "&lt;"))
}
