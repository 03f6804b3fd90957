//! A small SVG canvas, shared by the waveform figure and the plots.

use std::ops::Range;

pub const INK: &str = "#1c2430";
pub const FAINT: &str = "#5b6675";
pub const GRID: &str = "#dfe3e8";
pub const FAIL: &str = "#d1342f";
pub const LATENT: &str = "#d99000";
pub const COOL: &str = "#1f66b5";

/// The width of a character of the 12-pixel monospaced font.
pub const CHARACTER: f64 = 7.25;

/// `text` as character data or as an attribute's value.
pub fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", c as u32),
        _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => '\u{fffd}'.into(),
        _ => c.into(),
    };
    text.chars().map(escaped).collect()
}

/// About `wanted` round numbers within `range`.
pub fn round_numbers(range: &Range<f64>, wanted: f64) -> Vec<f64> {
    let rough = (range.end - range.start) / wanted;
    if rough <= 0.0 || !rough.is_finite() {
        return vec![range.start];
    }
    let exponent = rough.log10().floor() as i32;
    let times_power = |number: f64| {
        if exponent < 0 {
            number / 10_f64.powi(-exponent)
        } else {
            number * 10_f64.powi(exponent)
        }
    };
    let factor = [1.0, 2.0, 5.0]
        .into_iter()
        .find(|&factor| times_power(factor) >= rough)
        .unwrap_or(10.0);
    let first = (range.start / times_power(factor) - 1e-9).ceil();
    (0..100)
        .map(|step| times_power((first + f64::from(step)) * factor) + 0.0)
        .take_while(|&value| value <= range.end + rough * 1e-9)
        .collect()
}

#[derive(Default)]
pub struct Canvas(String);

impl Canvas {
    pub fn rect(&mut self, x: Range<f64>, y: Range<f64>, style: &str) {
        self.0 += &format!(
            r#"<rect x="{:.2}" y="{:.2}" width="{:.2}" height="{:.2}" {style}/>"#,
            x.start,
            y.start,
            x.end - x.start,
            y.end - y.start
        );
        self.0.push('\n');
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = (f64, f64)>, colour: &str, width: f64) {
        let points: Vec<String> = points
            .into_iter()
            .map(|(x, y)| format!("{x:.2},{y:.2}"))
            .collect();
        self.0 += &format!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"/>\n",
            points.join(" ")
        );
    }

    pub fn dot(&mut self, (x, y): (f64, f64), colour: &str) {
        self.0 += &format!("<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"2.5\" fill=\"{colour}\"/>\n");
    }

    /// `anchor` is `start`, `middle` or `end`.
    pub fn text(&mut self, (x, y): (f64, f64), anchor: &str, style: &str, text: &str) {
        self.0 += &format!(
            "<text x=\"{x:.2}\" y=\"{y:.2}\" text-anchor=\"{anchor}\" {style}>{}</text>\n",
            escape(text)
        );
    }

    pub fn label(&mut self, at: (f64, f64), anchor: &str, text: &str) {
        self.text(at, anchor, &format!("fill=\"{FAINT}\""), text);
    }

    pub fn title(&mut self, at: (f64, f64), text: &str) {
        self.text(at, "start", "font-size=\"15\" font-weight=\"bold\"", text);
    }

    /// The whole file. It defines `url(#hatch)`, which tells latent from susceptible without
    /// colour.
    pub fn finish(self, width: f64, height: f64, title: &str) -> String {
        format!(
            include_str!("frame.svg"),
            width = width.ceil(),
            height = height.ceil(),
            title = escape(title),
            ink = INK,
            latent = LATENT,
            body = self.0
        )
    }
}
