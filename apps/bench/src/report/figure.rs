//! Numbers as they are printed.

/// Three significant figures, but every digit of a whole number, in groups of three.
pub fn figure(value: f64) -> String {
    if value.abs() < 100.0 && value.fract() != 0.0 {
        let decimals = (2.0 - value.abs().log10().floor()).min(4.0) as usize;
        return format!("{value:.decimals$}");
    }
    let mut digits = format!("{:.0}", value.abs());
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    if value < 0.0 { format!("-{digits}") } else { digits }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_are_short() {
        let figures = [0.0, 0.0002, 0.1234, 7.126, 24.0, 99.44, 123.4, 9676.0, 1234567.0, -200.0];
        let expected =
            ["0", "0.0002", "0.123", "7.13", "24", "99.4", "123", "9,676", "1,234,567", "-200"];
        assert_eq!(figures.map(figure), expected);
    }
}
