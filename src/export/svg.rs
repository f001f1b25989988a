//! A grammar as a picture. The `layout-rs` crate places the boxes and routes the arrows.

use layout::core::base::Orientation::TopToBottom;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use quick_xml::escape::escape;

use super::diagram::{Diagram, look};
use crate::view::{clip, columns, plural};

/// The width of a character of the 13-pixel monospace font.
const CHARACTER: f64 = 7.9;
const BOX_HEIGHT: f64 = 26.0;
const MARGIN: f64 = 14.0;
const LEGEND: Point = Point { x: 370.0, y: 58.0 };
const MOST_CROSSED_ROWS: usize = 150;
const LONGEST_LABEL: usize = 60;
/// The crate leaves wide gaps between boxes. It is given larger boxes, and its result is shrunk.
const SHRINK: f64 = 0.55;

/// What the layout has decided.
#[derive(Default)]
struct Placement {
    /// Each box's number and centre.
    centres: Vec<(usize, Point)>,
    /// Each arrow as the points of a Bézier spline.
    arrows: Vec<Vec<Point>>,
}

impl RenderBackend for Placement {
    fn draw_text(&mut self, centre: Point, text: &str, _: &StyleAttr) {
        self.centres.extend(text.parse().map(|number| (number, centre.scale(SHRINK))));
    }

    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        _: (bool, bool),
        _: &StyleAttr,
        _: Option<String>,
        _: &str,
    ) {
        let points = path.iter().flat_map(|&(first, second)| [first, second]);
        self.arrows.push(points.map(|point| point.scale(SHRINK)).collect());
    }

    fn draw_rect(
        &mut self,
        _: Point,
        _: Point,
        _: &StyleAttr,
        _: Option<String>,
        _: Option<ClipHandle>,
    ) {
    }

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}

fn box_size(label: &str) -> Point {
    Point::new(columns(label) as f64 * CHARACTER + 18.0, BOX_HEIGHT)
}

/// The rows that the arrows span, all together, if each box lies as high as it can.
fn crossed_rows(diagram: &Diagram) -> usize {
    let mut order: Vec<_> = diagram.boxes.iter().enumerate().collect();
    order.sort_by_key(|parent| std::cmp::Reverse(parent.1.id));
    let arrows = order
        .iter()
        .flat_map(|&(from, production)| production.uses.iter().map(move |&to| (from, to)));
    let mut rows = vec![0; order.len()];
    arrows.clone().for_each(|(from, to)| rows[to] = rows[to].max(rows[from] + 1));
    arrows.map(|(from, to)| rows[to] - rows[from]).sum()
}

fn place(diagram: &Diagram, labels: &[String]) -> Placement {
    let mut graph = VisualGraph::new(TopToBottom);
    let nodes = labels.iter().enumerate().map(|(number, label)| {
        let (shape, size) =
            (ShapeKind::new_box(&number.to_string()), box_size(label).scale(1.0 / SHRINK));
        graph.add_node(Element::create(shape, StyleAttr::simple(), TopToBottom, size))
    });
    let nodes: Vec<_> = nodes.collect();
    // The crate's tests for cycles walk every path. With parents first, there is none to walk.
    graph.dag.set_validate(false);
    let mut parents: Vec<_> = diagram.boxes.iter().zip(&nodes).collect();
    parents.sort_by_key(|parent| std::cmp::Reverse(parent.0.id));
    for (production, &node) in parents {
        production
            .uses
            .iter()
            .for_each(|&used| graph.add_edge(Arrow::simple(""), node, nodes[used]));
    }
    let mut placement = Placement::default();
    // Untangling takes time cubic in the arrows, counted once for each row that they cross.
    let is_tangled = crossed_rows(diagram) > MOST_CROSSED_ROWS;
    graph.do_it(false, is_tangled, false, &mut placement);
    placement
}

fn labelled_box(centre: Point, label: &str, is_context: bool, is_new: bool) -> String {
    let (size, (fill, outline, width)) = (box_size(label), look(is_context, is_new));
    let (corner, radius) = (centre.sub(size.scale(0.5)), if is_context { 12 } else { 2 });
    format!(
        "<rect x=\"{:.0}\" y=\"{:.0}\" width=\"{:.0}\" height=\"{:.0}\" rx=\"{radius}\" fill=\"{fill}\" stroke=\"{outline}\" stroke-width=\"{width}\"/>\
         <text x=\"{:.0}\" y=\"{:.0}\">{}</text>",
        corner.x,
        corner.y,
        size.x,
        size.y,
        centre.x,
        centre.y + 4.5,
        escape(label)
    )
}

/// A spline with a head. A marker would need an id, and a page holds many of these pictures.
fn arrow(points: &[Point]) -> String {
    let [.., control, tip] = *points else { return String::new() };
    let text = |point: &Point| format!("{:.0},{:.0}", point.x, point.y);
    let mut path = String::new();
    for (number, point) in points.iter().enumerate() {
        path += match number {
            0 => "M",
            1 => "C",
            _ if number >= 4 && number % 2 == 0 => "S",
            _ => " ",
        };
        path += &text(point);
    }
    let back = control.sub(tip).scale(7.0 / control.distance_to(tip).max(0.1));
    let across = Point::new(-back.y, back.x).scale(0.4);
    let head =
        [tip, tip.add(back).add(across), tip.add(back).sub(across)].map(|point| text(&point));
    format!(
        "<path d=\"{path}\" fill=\"none\" stroke=\"#78716c\"/><path d=\"M{}Z\" fill=\"#78716c\"/>",
        head.join(" ")
    )
}

pub fn svg(diagram: &Diagram) -> String {
    let labels: Vec<_> =
        diagram.boxes.iter().map(|production| clip(&production.text, LONGEST_LABEL)).collect();
    let Placement { centres, arrows } = place(diagram, &labels);
    let corners = centres.iter().flat_map(|&(number, centre)| {
        let half = box_size(&labels[number]).scale(0.5);
        [centre.sub(half), centre.add(half)]
    });
    let points: Vec<_> = corners.chain(arrows.iter().flatten().copied()).collect();
    let bound = |pick: fn(f64, f64) -> f64| {
        let corner =
            points.iter().copied().reduce(|a, b| Point::new(pick(a.x, b.x), pick(a.y, b.y)));
        corner.unwrap_or(Point::zero())
    };
    let (low, extent) = (bound(f64::min), bound(f64::max).sub(bound(f64::min)));
    let width = extent.x.max(LEGEND.x) + 2.0 * MARGIN;
    let height = extent.y + LEGEND.y + MARGIN + if diagram.omitted > 0 { 26.0 } else { 0.0 };
    let mut parts = vec![format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"13\" text-anchor=\"middle\" fill=\"#1c1917\" role=\"img\">\
         <title>A singleton tree grammar</title><rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>"
    )];
    for (label, offset, is_context, is_new) in [
        ("term", -160.0, false, false),
        ("context", -84.0, true, false),
        ("added by the last step", 66.0, false, true),
    ] {
        parts.push(labelled_box(
            Point::new(width / 2.0 + offset + 10.0, 22.0),
            label,
            is_context,
            is_new,
        ));
    }
    parts.push(format!(
        "<g transform=\"translate({:.0} {:.0})\">",
        (width - extent.x) / 2.0 - low.x,
        LEGEND.y - low.y
    ));
    parts.extend(arrows.iter().map(|points| arrow(points)));
    parts.extend(centres.iter().map(|&(number, centre)| {
        let production = &diagram.boxes[number];
        labelled_box(centre, &labels[number], production.is_context, production.is_new)
    }));
    parts.push("</g>".into());
    if diagram.omitted > 0 {
        let more = plural(diagram.omitted, "more production");
        parts.push(format!("<text x=\"50%\" y=\"{:.0}\">… and {more}</text>", height - MARGIN));
    }
    parts.join("\n") + "</svg>"
}
