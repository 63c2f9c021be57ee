//! Shapes in points, drawn by plotters as SVG or PNG. The font is built in, so nothing is needed of the system.

pub mod pdf;

use std::sync::Once;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use pprlab_engine::error::{Error, Result};

use crate::text::printable;

/// Plotters places things on whole pixels, so both formats are drawn at several pixels to the point.
const PIXELS: f64 = 2.5;
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";
/// Plotters divides a font's size by this factor, so sizes are multiplied by it first.
const EM: f64 = 1.24;

pub type At = (f64, f64);
pub type Colour = (u8, u8, u8);

pub const INK: Colour = (28, 33, 38);

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// Centred and reading upwards.
    Upright,
}

pub enum Shape {
    Box(At, At, Colour),
    Line(Vec<At>, Colour, f64),
    Area(Vec<At>, Colour, f64),
    Text(String, At, f64, Anchor),
}

pub struct Canvas {
    pub size: At,
    shapes: Vec<Shape>,
}

fn font(size: f64) -> FontDesc<'static> {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| _ = plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular()));
    FontDesc::new(FontFamily::Name(FONT), size * EM * PIXELS, FontStyle::Normal)
}

pub fn text_width(text: &str, size: f64) -> f64 {
    font(size).box_size(text).map_or(0.0, |(width, _)| f64::from(width) / PIXELS)
}

fn pixel((x, y): At) -> (i32, i32) {
    ((x * PIXELS).round() as i32, (y * PIXELS).round() as i32)
}

pub fn failed(cause: impl std::fmt::Display) -> Error {
    Error::Run(format!("cannot draw a figure: {cause}"))
}

impl Canvas {
    pub fn new(width: f64) -> Self {
        Self { size: (width, 0.0), shapes: Vec::new() }
    }

    pub fn rectangle(&mut self, a: At, b: At, colour: Colour) {
        self.shapes.push(Shape::Box((a.0.min(b.0), a.1.min(b.1)), (a.0.max(b.0), a.1.max(b.1)), colour));
    }

    pub fn line(&mut self, points: impl Into<Vec<At>>, colour: Colour, width: f64) {
        self.shapes.push(Shape::Line(points.into(), colour, width));
    }

    pub fn area(&mut self, outline: Vec<At>, colour: Colour, opacity: f64) {
        self.shapes.push(Shape::Area(outline, colour, opacity));
    }

    pub fn text(&mut self, text: &str, at: At, size: f64, anchor: Anchor) {
        self.shapes.push(Shape::Text(printable(text).replace('\n', " "), at, size, anchor));
    }

    pub fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    fn pixels(&self) -> (u32, u32) {
        let (width, height) = pixel(self.size);
        (width as u32, height as u32)
    }

    fn paint<B: DrawingBackend>(&self, area: DrawingArea<B, Shift>) -> Result<()> {
        let rgb = |&(red, green, blue): &Colour| RGBColor(red, green, blue);
        let path = |points: &[At]| {
            let mut pixels: Vec<_> = points.iter().copied().map(pixel).collect();
            pixels.dedup();
            pixels
        };
        area.fill(&WHITE).map_err(failed)?;
        for shape in &self.shapes {
            let drawn = match shape {
                Shape::Box(a, b, colour) => area.draw(&Rectangle::new([pixel(*a), pixel(*b)], rgb(colour).filled())),
                Shape::Line(points, colour, width) => area
                    .draw(&PathElement::new(path(points), rgb(colour).stroke_width((width * PIXELS).round() as u32))),
                Shape::Area(outline, colour, opacity) => {
                    area.draw(&Polygon::new(path(outline), rgb(colour).mix(*opacity)))
                }
                Shape::Text(text, at, size, anchor) => {
                    let (side, font) = match anchor {
                        Anchor::Start => (HPos::Left, font(*size)),
                        Anchor::Middle => (HPos::Center, font(*size)),
                        Anchor::End => (HPos::Right, font(*size)),
                        Anchor::Upright => (HPos::Center, font(*size).transform(FontTransform::Rotate270)),
                    };
                    area.draw_text(text, &font.color(&rgb(&INK)).pos(Pos::new(side, VPos::Center)), pixel(*at))
                }
            };
            drawn.map_err(failed)?;
        }
        area.present().map_err(failed)
    }

    pub fn svg(&self) -> Result<String> {
        let mut svg = String::new();
        let (width, height) = self.pixels();
        self.paint(SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area())?;
        let in_points = format!("width=\"{:.0}\" height=\"{:.0}\"", self.size.0, self.size.1);
        Ok(svg.replacen(&format!("width=\"{width}\" height=\"{height}\""), &in_points, 1))
    }

    pub fn png(&self) -> Result<Vec<u8>> {
        let (width, height) = self.pixels();
        let (mut pixels, mut file) = (vec![0; 3 * width as usize * height as usize], Vec::new());
        self.paint(BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area())?;
        let mut encoder = png::Encoder::new(&mut file, width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header().map_err(failed)?;
        writer.write_image_data(&pixels).and_then(|()| writer.finish()).map_err(failed)?;
        Ok(file)
    }
}
