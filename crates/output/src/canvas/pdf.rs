//! A canvas as a one-page vector PDF, with the glyphs that it uses embedded.

use std::collections::BTreeMap;
use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use itertools::Itertools;
use pdf_writer::types::{CidFontType, FontFlags, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str};
use pprlab_engine::error::Result;
use subsetter::GlyphRemapper;
use ttf_parser::{Face, GlyphId};

use super::{Anchor, At, Canvas, Colour, INK, Shape, failed};

/// A prefix of six capitals marks a font as a subset in PDF.
const FONT_NAME: Name = Name(b"PPRLAB+DejaVuSans");
const FONT_KEY: Name = Name(b"F");
const IDENTITY: SystemInfo = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
/// How far below the middle of a line its baseline lies, in ems.
const BASELINE: f64 = 0.33;

struct Font {
    face: Face<'static>,
    numbers: GlyphRemapper,
    /// The characters in use, by their glyphs' numbers in the subset.
    characters: BTreeMap<u16, char>,
}

impl Font {
    fn new() -> Result<Self> {
        let face = Face::parse(dejavu::sans::regular(), 0).map_err(failed)?;
        Ok(Self { face, numbers: GlyphRemapper::new(), characters: BTreeMap::new() })
    }

    /// Converts font units to PDF's thousandths of an em.
    fn length(&self, units: impl Into<f32>) -> f32 {
        1000.0 * units.into() / f32::from(self.face.units_per_em())
    }

    fn advance(&self, glyph: GlyphId) -> f32 {
        self.length(self.face.glyph_hor_advance(glyph).unwrap_or(0))
    }

    fn glyph(&self, character: char) -> GlyphId {
        self.face.glyph_index(character).unwrap_or_default()
    }

    fn width_in_ems(&self, text: &str) -> f64 {
        text.chars().map(|character| f64::from(self.advance(self.glyph(character))) / 1000.0).sum()
    }

    fn encode(&mut self, text: &str) -> Vec<u8> {
        let mut bytes = Vec::new();
        for character in text.chars() {
            let number = self.numbers.remap(self.glyph(character).0);
            // Characters that the font lacks share one glyph, so copying it from the PDF must give U+FFFD.
            let is_drawn = self.face.glyph_index(character).is_some();
            self.characters.insert(number, if is_drawn { character } else { char::REPLACEMENT_CHARACTER });
            bytes.extend(number.to_be_bytes());
        }
        bytes
    }

    fn embed(&self, pdf: &mut Pdf, id: Ref, next: &mut Ref) -> Result<()> {
        let [glyphs, descriptor, file, to_unicode] = [(); 4].map(|()| next.bump());
        let mut font = pdf.type0_font(id);
        font.base_font(FONT_NAME).encoding_predefined(Name(b"Identity-H"));
        font.descendant_font(glyphs).to_unicode(to_unicode);
        font.finish();

        let mut font = pdf.cid_font(glyphs);
        font.subtype(CidFontType::Type2).base_font(FONT_NAME).system_info(IDENTITY);
        font.font_descriptor(descriptor).cid_to_gid_map_predefined(Name(b"Identity"));
        font.widths().consecutive(0, self.numbers.remapped_gids().map(|glyph| self.advance(GlyphId(glyph))));
        font.finish();

        let bounds = self.face.global_bounding_box();
        let [left, bottom, right, top] =
            [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max].map(|units| self.length(units));
        let (ascent, descent) = (self.length(self.face.ascender()), self.length(self.face.descender()));
        let mut font = pdf.font_descriptor(descriptor);
        font.name(FONT_NAME).flags(FontFlags::SYMBOLIC).bbox(Rect::new(left, bottom, right, top));
        font.italic_angle(0.0).ascent(ascent).descent(descent).cap_height(ascent).stem_v(80.0);
        font.font_file2(file);
        font.finish();

        let subset = subsetter::subset(dejavu::sans::regular(), 0, &self.numbers).map_err(failed)?;
        pdf.stream(file, &deflate(&subset)?).filter(Filter::FlateDecode);
        let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        self.characters.iter().for_each(|(&number, &character)| map.pair(number, character));
        pdf.cmap(to_unicode, &map.finish());
        Ok(())
    }
}

pub fn missing_characters(canvas: &Canvas) -> Result<Vec<char>> {
    let face = Font::new()?.face;
    let texts =
        canvas.shapes().iter().filter_map(|shape| if let Shape::Text(text, ..) = shape { Some(text) } else { None });
    Ok(texts.flat_map(|text| text.chars()).filter(|&character| face.glyph_index(character).is_none()).collect())
}

fn deflate(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).map_err(failed)
}

/// A page's drawing commands, in the canvas's coordinates.
struct Page {
    content: Content,
    font: Font,
    /// The opacities in use, in percent. Each needs a graphics state among the page's resources.
    opacities: Vec<u8>,
}

fn shares((red, green, blue): Colour) -> [f32; 3] {
    [red, green, blue].map(|part| f32::from(part) / 255.0)
}

fn state_name(opacity: u8) -> String {
    format!("O{opacity}")
}

impl Page {
    fn trace(&mut self, path: &[At]) {
        for (position, &(x, y)) in path.iter().enumerate() {
            match position {
                0 => self.content.move_to(x as f32, y as f32),
                _ => self.content.line_to(x as f32, y as f32),
            };
        }
    }

    fn fill(&mut self, outline: &[At], colour: Colour, opacity: f64) {
        let ([red, green, blue], opacity) = (shares(colour), (100.0 * opacity).round() as u8);
        self.opacities.push(opacity);
        self.content.save_state().set_parameters(Name(state_name(opacity).as_bytes())).set_fill_rgb(red, green, blue);
        self.trace(outline);
        self.content.fill_nonzero().restore_state();
    }

    fn write(&mut self, text: &str, (x, y): At, size: f64, anchor: Anchor) {
        let (width, drop) = (size * self.font.width_in_ems(text), size * BASELINE);
        // The canvas's y grows downwards, so glyphs are flipped back.
        let matrix = match anchor {
            Anchor::Start => [1.0, 0.0, 0.0, -1.0, x, y + drop],
            Anchor::Middle => [1.0, 0.0, 0.0, -1.0, x - width / 2.0, y + drop],
            Anchor::End => [1.0, 0.0, 0.0, -1.0, x - width, y + drop],
            Anchor::Upright => [0.0, -1.0, -1.0, 0.0, x + drop, y + width / 2.0],
        };
        let [red, green, blue] = shares(INK);
        self.content.set_fill_rgb(red, green, blue).begin_text().set_font(FONT_KEY, size as f32);
        self.content.set_text_matrix(matrix.map(|entry| entry as f32)).show(Str(&self.font.encode(text))).end_text();
    }

    fn draw(&mut self, shape: &Shape) {
        match shape {
            Shape::Box(a, b, colour) => self.fill(&[*a, (b.0, a.1), *b, (a.0, b.1)], *colour, 1.0),
            Shape::Area(outline, colour, opacity) => self.fill(outline, *colour, *opacity),
            Shape::Text(text, at, size, anchor) => self.write(text, *at, *size, *anchor),
            Shape::Line(path, ..) if path.len() < 2 => {}
            Shape::Line(path, colour, width) => {
                let [red, green, blue] = shares(*colour);
                self.content.set_stroke_rgb(red, green, blue).set_line_width(*width as f32);
                self.trace(path);
                self.content.stroke();
            }
        }
    }
}

/// The canvas as a PDF file, scaled to a page `width` points wide.
pub fn document(canvas: &Canvas, width: f64) -> Result<Vec<u8>> {
    let scale = (width / canvas.size.0) as f32;
    let height = scale * canvas.size.1 as f32;
    let mut drawing = Page { content: Content::new(), font: Font::new()?, opacities: Vec::new() };
    drawing.content.transform([scale, 0.0, 0.0, -scale, 0.0, height]).set_line_join(LineJoinStyle::RoundJoin);
    canvas.shapes().iter().for_each(|shape| drawing.draw(shape));

    let (mut pdf, mut next) = (Pdf::new(), Ref::new(1));
    let [catalog, tree, page_id, content, font] = [(); 5].map(|()| next.bump());
    // The newest version that pdfLaTeX includes without a warning.
    pdf.set_version(1, 5);
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).kids([page_id]).count(1);
    let states = drawing.opacities.into_iter().unique().map(|opacity| (opacity, next.bump())).collect_vec();
    for &(opacity, id) in &states {
        pdf.ext_graphics(id).non_stroking_alpha(f32::from(opacity) / 100.0);
    }
    let mut page = pdf.page(page_id);
    page.parent(tree).media_box(Rect::new(0.0, 0.0, width as f32, height)).contents(content);
    let mut resources = page.resources();
    resources.fonts().pair(FONT_KEY, font);
    let mut named_states = resources.ext_g_states();
    states.iter().for_each(|&(opacity, id)| _ = named_states.pair(Name(state_name(opacity).as_bytes()), id));
    named_states.finish();
    resources.finish();
    page.finish();
    pdf.stream(content, &deflate(&drawing.content.finish())?).filter(Filter::FlateDecode);
    drawing.font.embed(&mut pdf, font, &mut next)?;
    Ok(pdf.finish())
}
