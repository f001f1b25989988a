//! Bar charts of sizes.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use crate::syntax::rough_number;

/// Where the largest value has this many more bits than the smallest, the scale is logarithmic.
const WIDE_RANGE: usize = 10;

fn logarithm(number: &UBig) -> f64 {
    let shift = number.bit_len().saturating_sub(52);
    (number >> shift).to_f64().value().max(1.0).log2() + shift as f64
}

/// Each value's place from the smallest, 0, to the largest, 1; and whether that is by logarithm.
pub fn heights(values: &[UBig]) -> (Vec<f64>, bool) {
    let (Some(least), Some(most)) = (values.iter().min(), values.iter().max()) else {
        return (Vec::new(), false);
    };
    let is_logarithmic = most.bit_len() > least.bit_len() + WIDE_RANGE;
    let height = |value: &UBig| match is_logarithmic {
        _ if least == most => 0.5,
        true => (logarithm(value) - logarithm(least)) / (logarithm(most) - logarithm(least)),
        false => ((value - least) * 1000u16 / (most - least)).to_f64().value() / 1000.0,
    };
    (values.iter().map(height).collect(), is_logarithmic)
}

/// The lines of a bar chart, the top one first. Each bar is `thickness` columns wide, and even the
/// lowest can be seen.
pub(super) fn bars(heights: &[f64], thickness: usize, rows: usize) -> Vec<String> {
    const BLOCKS: [&str; 9] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];
    let eighths = |height: f64| 1 + (height * (8 * rows - 1) as f64).round() as usize;
    let row = |row: usize| {
        let blocks =
            heights.iter().map(|&height| BLOCKS[eighths(height).saturating_sub(8 * row).min(8)]);
        blocks.map(|block| block.repeat(thickness)).collect()
    };
    (0..rows).rev().map(row).collect()
}

/// The smallest and the largest value, as a caption.
pub fn range(values: &[UBig]) -> String {
    let (Some(least), Some(most)) = (values.iter().min(), values.iter().max()) else {
        return String::new();
    };
    match (rough_number(least), rough_number(most)) {
        (low, _) if least == most => format!("always {low}"),
        (low, high) if low == high => format!("{low} + 0 to {}", rough_number(&(most - least))),
        (low, high) => format!("{low} to {high}"),
    }
}
