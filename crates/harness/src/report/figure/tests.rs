use std::path::Path;

use pprlab_output::canvas::{Anchor, Shape, text_width};

use super::*;
use crate::run::folder;

fn assert_legible(canvas: &Canvas, name: &str) {
    for shape in canvas.shapes() {
        let Shape::Text(text, (x, y), size, anchor) = shape else { continue };
        let length = text_width(text, *size);
        let (left, right) = match anchor {
            Anchor::Start => (*x, x + length),
            Anchor::Middle => (x - length / 2.0, x + length / 2.0),
            Anchor::End => (x - length, *x),
            Anchor::Upright => (x - size / 2.0, x + size / 2.0),
        };
        let half_height = if matches!(anchor, Anchor::Upright) { length } else { *size } / 2.0;
        let is_inside =
            left >= 0.0 && right <= canvas.size.0 && y - half_height >= 0.0 && y + half_height <= canvas.size.1;
        assert!(
            is_inside && size / PAPER_ZOOM >= 7.0,
            "{name}: {text:?} of size {size} at {left}..{right}, {y} on {:?}",
            canvas.size
        );
    }
}

#[test]
fn no_text_of_a_committed_figure_is_clipped_or_under_seven_points() {
    let runs = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../results")).unwrap();
    let runs: Vec<_> = runs.map(|entry| entry.unwrap().path()).filter(|run| folder::holds_results(run)).collect();
    assert!(runs.len() > 10);
    for run in runs {
        let results = folder::load(&run).unwrap();
        for figure in &results.record.figures {
            let name = format!("{}/{}", results.record.name, figure.name);
            assert_legible(&figure.on_screen(&results).unwrap(), &name);
            let on_paper = figure.on_paper(&results).unwrap();
            assert_legible(&on_paper, &name);
            let width = on_paper.size.0 / PAPER_ZOOM;
            assert!(
                [Figure::COLUMN_WIDTH, Figure::PAGE_WIDTH].iter().any(|usual| (width - usual).abs() < 0.01),
                "{name}: {width}"
            );
        }
    }
}
