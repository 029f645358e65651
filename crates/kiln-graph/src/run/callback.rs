//! A pass's closure.

use super::bindings::Bindings;
use super::failure::Failure;
use super::pass::{CommandPass, DrawPass};
use super::raw::RawPass;

type Recorded = Result<(), Failure>;

pub(crate) enum Callback<'a> {
    Draw(Box<dyn FnOnce(&mut DrawPass<'_>) -> Recorded + 'a>),
    Commands(Box<dyn FnOnce(&mut CommandPass<'_>) -> Recorded + 'a>),
    Raw(Box<dyn FnOnce(&mut RawPass<'_>) -> Recorded + 'a>),
}

impl<'a> Callback<'a> {
    /// The same, but it starts with `bindings` bound. Or else what is wrong with the pass.
    pub(crate) fn after(self, bindings: Bindings<'a>) -> Result<Self, &'static str> {
        match self {
            Self::Draw(record) if bindings.compute.is_none() => {
                Ok(Self::Draw(Box::new(move |pass| {
                    bindings.bind_for_draws(pass)?;
                    record(pass)
                })))
            }
            Self::Commands(record) if bindings.graphics.is_none() => {
                Ok(Self::Commands(Box::new(move |pass| {
                    bindings.bind(pass)?;
                    record(pass)
                })))
            }
            Self::Draw(_) | Self::Commands(_) => {
                Err("has the wrong kind of pipeline; `pipeline` goes with `draw`, and \
                     `compute_pipeline` with `dispatch`")
            }
            Self::Raw(_) => Err("is raw, and so binds for itself; leave out its pipeline and `at`"),
        }
    }
}
