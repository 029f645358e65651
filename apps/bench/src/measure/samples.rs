/// Repeated measurements of one quantity.
#[derive(Clone, Default)]
pub struct Samples {
    sorted: Vec<f64>,
}

impl Samples {
    pub fn add(&mut self, value: f64) {
        let place = self.sorted.partition_point(|&other| other < value);
        self.sorted.insert(place, value);
    }

    pub fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    pub fn worst(&self) -> f64 {
        self.quantile(1.0)
    }

    /// Half the distance between the quartiles.
    pub fn spread(&self) -> f64 {
        (self.quantile(0.75) - self.quantile(0.25)) / 2.0
    }

    fn quantile(&self, share: f64) -> f64 {
        let place = share * (self.sorted.len() - 1) as f64;
        let (below, above) =
            (self.sorted[place.floor() as usize], self.sorted[place.ceil() as usize]);
        below + (above - below) * place.fract()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outlier_moves_only_the_worst() {
        let mut samples = Samples::default();
        for value in [4.0, 1000.0, 1.0, 3.0, 2.0] {
            samples.add(value);
        }
        assert_eq!((samples.median(), samples.spread(), samples.worst()), (3.0, 1.0, 1000.0));
        samples.add(5.0);
        assert_eq!(samples.median(), 3.5);
    }
}
