//! Markdown tables, printed row by row as the figures come in.

pub fn start(title: &str, columns: &[&str]) {
    println!("\n### {title}\n\n| {} |", columns.join(" | "));
    println!("|---|{}", "---:|".repeat(columns.len() - 1));
}

pub fn row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}

/// The cell for a figure that there is none of.
pub fn none() -> String {
    "–".to_owned()
}

pub fn time(seconds: f64) -> String {
    if seconds < 1.0 { format!("{} ms", rounded(seconds * 1e3)) } else { rounded(seconds) + " s" }
}

pub fn size(bytes: f64) -> String {
    if bytes < 1e6 { rounded(bytes / 1e3) + " kB" } else { rounded(bytes / 1e6) + " MB" }
}

/// At least two significant digits, down to a hundredth.
pub fn rounded(number: f64) -> String {
    let decimals = [10.0, 1.0, 0.1].iter().filter(|&&limit| number < limit).count();
    format!("{number:.decimals$}")
}
