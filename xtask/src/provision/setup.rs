//! A driver, with the chip or the vendor that it stands for.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::{env, fmt, fs};

use anyhow::{Context, ensure};
use clap::ValueEnum;

use super::parts::{Driver, Environment, Provisions, VALIDATION_LAYER, layer_manifest};
use crate::workspace::{CommandExt, Workspace};

const TEST_LAYER: &str = "VK_LAYER_KILN_test";

/// A GPU that Mesa's no-op kernel shim can stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Chip {
    /// GCN 1, as in the Radeon HD 7870
    Pitcairn,
    /// GCN 4, as in the Radeon RX 580
    Polaris10,
    /// Vega, as in Ryzen 4000 laptops
    Renoir,
    /// RDNA 2, as in the Steam Deck
    Vangogh,
    /// RDNA 2, as in the Radeon RX 6800
    #[default]
    Navi21,
    /// RDNA 3, as in the Radeon RX 7900
    Navi31,
}

/// A device that the test layer can make lavapipe resemble.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Vendor {
    Nvidia,
    Amd,
    Intel,
    Moltenvk,
}

/// The options that choose drivers. Each may be repeated.
#[derive(clap::Args)]
pub(crate) struct SetupArgs {
    /// Use only this driver
    #[arg(long = "driver", value_name = "NAME")]
    drivers: Vec<Driver>,
    /// The GPU for `--driver radv` [default: navi21]
    #[arg(long = "chip", value_name = "NAME")]
    chips: Vec<Chip>,
    /// The device for `--driver hostile` [default: a different one for each test]
    #[arg(long = "vendor", value_name = "NAME")]
    vendors: Vec<Vendor>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setup {
    Plain(Driver),
    Radv(Chip),
    /// With no vendor, the test harness spreads them over the tests.
    Hostile(Option<Vendor>),
}

impl SetupArgs {
    /// What was asked for, in order. `--chip` and `--vendor` imply their drivers.
    pub(crate) fn setups(&self) -> Vec<Setup> {
        let mut drivers = self.drivers.clone();
        for (driver, unasked) in
            [(Driver::Radv, self.chips.is_empty()), (Driver::Hostile, self.vendors.is_empty())]
        {
            if !unasked && !drivers.contains(&driver) {
                drivers.push(driver);
            }
        }
        let expand = |driver| match driver {
            Driver::Radv if self.chips.is_empty() => vec![Setup::Radv(Chip::default())],
            Driver::Radv => self.chips.iter().copied().map(Setup::Radv).collect(),
            Driver::Hostile if self.vendors.is_empty() => vec![Setup::Hostile(None)],
            Driver::Hostile => self.vendors.iter().map(|&it| Setup::Hostile(Some(it))).collect(),
            plain => vec![Setup::Plain(plain)],
        };
        drivers.into_iter().flat_map(expand).collect()
    }

    /// For a program that runs once.
    pub(crate) fn single(&self) -> anyhow::Result<Option<Setup>> {
        let setups = self.setups();
        ensure!(setups.len() <= 1, "choose one driver, and one chip or vendor");
        Ok(setups.first().map(|setup| setup.for_one_program(0)))
    }
}

impl Setup {
    /// Settles on a vendor for the program with this index, which has no harness to choose one.
    pub(crate) fn for_one_program(self, index: usize) -> Self {
        let vendors = Vendor::value_variants();
        match self {
            Self::Hostile(None) => Self::Hostile(Some(vendors[index % vendors.len()])),
            settled => settled,
        }
    }

    /// Makes this the only driver that a program sees. It is hostile only under the test layer.
    pub(crate) fn environment(
        self,
        workspace: &Workspace,
        provisions: &Provisions,
    ) -> anyhow::Result<Environment> {
        match self {
            Self::Plain(driver) => provisions.driver(driver),
            Self::Radv(chip) => provisions.radv(&name_of(chip), test_layer(workspace)?),
            Self::Hostile(vendor) => {
                let mut environment = provisions.driver(Driver::Lavapipe)?;
                let vendor = vendor.map_or_else(|| "any".to_owned(), name_of);
                environment.push(("KILN_TEST_HOSTILE", vendor.into()));
                Ok(environment)
            }
        }
    }
}

impl fmt::Display for Setup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Plain(driver) => driver.fmt(f),
            Self::Radv(chip) => write!(f, "radv {}", name_of(chip)),
            Self::Hostile(None) => f.write_str("hostile"),
            Self::Hostile(Some(vendor)) => write!(f, "hostile {}", name_of(vendor)),
        }
    }
}

fn name_of(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// The test layer as a shared library, which is also the driver that wraps RADV.
pub(crate) fn test_layer(workspace: &Workspace) -> anyhow::Result<&'static PathBuf> {
    static BUILT: OnceLock<PathBuf> = OnceLock::new();
    if let Some(library) = BUILT.get() {
        return Ok(library);
    }
    let built =
        workspace.cargo(["rustc", "-pkiln-test-layer", "--crate-type=cdylib"]).artifacts()?;
    let layer = built.into_iter().rfind(|artifact| artifact.target.name == "kiln_test_layer");
    let layer = layer.context("cargo did not build the test layer")?;
    Ok(BUILT.get_or_init(|| layer.filenames[0].clone()))
}

/// Puts the test layer under a program that has no harness, and below validation if `validation`,
/// the result of [`Provisions::validation_layer`], is given.
pub(crate) fn under_test_layer(
    workspace: &Workspace,
    validation: Option<&Environment>,
) -> anyhow::Result<Environment> {
    let folder = workspace.target.join("vulkan/test-layer");
    fs::create_dir_all(&folder)?;
    let manifest = layer_manifest(TEST_LAYER, test_layer(workspace)?);
    fs::write(folder.join("kiln_test_layer.json"), manifest)?;
    let above = validation.into_iter().flatten().map(|(_, folder)| folder.into());
    let names = validation.map(|_| VALIDATION_LAYER).into_iter().chain([TEST_LAYER]);
    Ok(vec![
        ("VK_LAYER_PATH", env::join_paths(above.chain([folder]))?),
        ("VK_INSTANCE_LAYERS", env::join_paths(names)?),
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chips_and_vendors_multiply_their_drivers_and_imply_them() {
        let arguments = SetupArgs {
            drivers: vec![Driver::Hostile, Driver::Swiftshader],
            chips: vec![Chip::Renoir, Chip::Navi31],
            vendors: Vec::new(),
        };
        let names: Vec<_> = arguments.setups().iter().map(Setup::to_string).collect();
        assert_eq!(names, ["hostile", "swiftshader", "radv renoir", "radv navi31"]);
        assert!(arguments.single().is_err());
    }
}
