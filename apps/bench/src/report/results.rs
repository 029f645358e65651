//! The measurements of a run, and their JSON file: a list of records.

use std::path::Path;
use std::{fmt, fs};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use kiln_test_layer::Commands;
use serde::{Deserialize, Serialize};

use crate::library::Library;
use crate::measure::Samples;

const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Mode {
    /// The test layer drops every command, which leaves the library's own cost
    Overhead,
    /// Commands reach the driver
    Driver,
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

impl Mode {
    pub fn commands(self) -> Commands {
        match self {
            Self::Overhead => Commands::Drop,
            Self::Driver => Commands::Forward,
        }
    }
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// The case's name for its main figure, and `case/detail` for the others.
    pub case: String,
    pub library: Library,
    pub mode: Mode,
    pub value: f64,
    pub unit: String,
    /// Half the distance between the quartiles, where `value` is a median.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spread: Option<f64>,
    device: String,
    version: u32,
}

#[derive(Debug, PartialEq)]
pub struct Results {
    pub device: String,
    records: Vec<Record>,
}

impl Results {
    pub fn new(device: String) -> Self {
        Self { device, records: Vec::new() }
    }

    pub fn add(&mut self, case: &str, library: Library, mode: Mode, value: f64, unit: &str) {
        let (case, unit, device) = (case.into(), unit.into(), self.device.clone());
        self.records.push(Record {
            case,
            library,
            mode,
            value,
            unit,
            spread: None,
            device,
            version: VERSION,
        });
    }

    pub fn add_samples(
        &mut self,
        case: &str,
        library: Library,
        mode: Mode,
        samples: &Samples,
        unit: &str,
    ) {
        self.add(case, library, mode, samples.median(), unit);
        if let Some(record) = self.records.last_mut() {
            record.spread = Some(samples.spread());
        }
    }

    /// Adds the results of another process on the same device.
    pub fn extend(&mut self, other: Self) {
        if !other.records.is_empty() {
            self.device = other.device;
            self.records.extend(other.records);
        }
    }

    pub fn find(&self, case: &str, library: Library, mode: Mode) -> Option<&Record> {
        self.records
            .iter()
            .find(|record| (&*record.case, record.library, record.mode) == (case, library, mode))
    }

    pub fn value(&self, case: &str, library: Library, mode: Mode) -> Option<f64> {
        self.find(case, library, mode).map(|record| record.value)
    }

    pub fn read(path: &Path) -> Result<Self> {
        let read = || Self::parse(&fs::read_to_string(path)?);
        read().with_context(|| format!("cannot read results from {}", path.display()))
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        fs::write(path, self.to_json()?).with_context(|| format!("cannot write {}", path.display()))
    }

    fn parse(json: &str) -> Result<Self> {
        let records: Vec<Record> = serde_json::from_str(json.trim_start_matches('\u{feff}'))?;
        let device = records.first().map(|record| record.device.clone()).unwrap_or_default();
        ensure!(
            records.iter().all(|record| record.version == VERSION),
            "the records are not of version {VERSION}"
        );
        Ok(Self { device, records })
    }

    /// One record a line, so that two runs can be compared with `diff`.
    fn to_json(&self) -> Result<String> {
        let lines =
            self.records.iter().map(serde_json::to_string).collect::<Result<Vec<_>, _>>()?;
        Ok(format!("[\n{}\n]\n", lines.join(",\n")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn json_has_the_documented_fields_and_reads_back() {
        let mut results = Results::new("gpu".into());
        results.add("churn", Library::VkGraph, Mode::Overhead, 1.5, "ns/draw");
        let json = results.to_json().unwrap();
        assert!(json.contains(r#"{"case":"churn","library":"vk-graph","mode":"overhead","value":1.5,"unit":"ns/draw","#));
        assert_eq!(Results::parse(&json).unwrap(), results);
        assert!(Results::parse(&json.replace(r#""version":1"#, r#""version":2"#)).is_err());
    }
}
