//! What is refused before the backend builds anything.

use super::fixture::*;
use crate::backend::Backend;
use crate::desc::{Depth, Format, Stencil};
use crate::jobs::Priority;

pub(super) fn mistakes_are_errors_only_when_denied(t: &Fixture<impl Backend>) -> Result {
    for is_denied in [false, true] {
        let cache = t.open(defaults().deny_mistakes(is_denied))?;
        let (plain, with_depth) = (paint(&cache)?, rgba().depth(Format::D32));
        for (desc, target, complaint) in [
            (plain.clone().constant("VARAINT", 1_u32), rgba(), Some("did you mean `VARIANT`?")),
            (plain.clone().constant(77, 1_u32), rgba(), Some("the id 77")),
            (plain.clone().depth(Depth::LESS), rgba(), Some("has no depth")),
            (plain.clone().stencil(Stencil::write(1)), with_depth.clone(), Some("has no stencil")),
            (plain.constant("VARIANT", 1_u32).depth(Depth::LESS), with_depth, None),
        ] {
            let prepared =
                cache.pipeline(desc).and_then(|it| cache.prepare(&it, &target, Priority::Low));
            match (prepared, complaint.filter(|_| is_denied)) {
                (Err(error), Some(words)) => assert!(error.to_string().contains(words), "{error}"),
                (prepared, complaint) => {
                    assert!(prepared.is_ok() && complaint.is_none(), "{prepared:?}")
                }
            }
        }
    }
    Ok(())
}

pub(super) fn objects_of_another_cache_are_refused(t: &Fixture<impl Backend>) -> Result {
    let (ours, theirs) = (t.open(defaults())?, t.open(defaults())?);
    let (foreign, mut list) = (numbered(&theirs, 0)?, List::new(&ours)?);
    assert!(ours.pipeline(paint(&theirs)?).is_err() && request(&ours, &foreign).is_err());
    assert!(list.draw(&foreign).is_err() && list.dispatch(&compute(&theirs)?).is_err());
    assert!(list.draw(&numbered(&ours, 0)?.with_fallback(&foreign)).is_err());
    assert!(list.draw(&numbered(&ours, 0)?)?.is_some());
    Ok(())
}
