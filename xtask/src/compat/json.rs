//! JSON may gain fields and elements, and loses none.

use std::mem::discriminant;

use anyhow::bail;
use serde_json::Value;

/// What must stay as it was.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keep {
    Values,
    /// For measurements. The format's `version` still keeps its value.
    Types,
}

pub(super) fn check(released: &[u8], today: &[u8], keep: Keep) -> anyhow::Result<()> {
    let (released, today) = (serde_json::from_slice(released)?, serde_json::from_slice(today)?);
    match first_loss(&released, &today, keep) {
        Some(loss) => bail!("in its JSON, ${loss}"),
        None => Ok(()),
    }
}

fn first_loss(released: &Value, today: &Value, keep: Keep) -> Option<String> {
    match (released, today) {
        (Value::Object(released), Value::Object(today)) => {
            released.iter().find_map(|(name, value)| {
                let Some(now) = today.get(name) else { return Some(format!(".{name} is gone")) };
                let keep = if name == "version" { Keep::Values } else { keep };
                Some(format!(".{name}{}", first_loss(value, now, keep)?))
            })
        }
        (Value::Array(released), Value::Array(today)) => {
            let compared = if keep == Keep::Types { 1 } else { released.len() };
            let mut rest = today.iter();
            let mut released = released.iter().take(compared).enumerate();
            let (index, lost) =
                released.find(|(_, it)| !rest.any(|now| first_loss(it, now, keep).is_none()))?;
            let loss = today.get(index).and_then(|now| first_loss(lost, now, keep));
            Some(format!("[{index}]{}", loss.as_deref().unwrap_or(" is gone")))
        }
        _ if keep == Keep::Types && discriminant(released) == discriminant(today) => None,
        _ => (released != today).then(|| format!(" was {released} and is {today}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RELEASED: &str = r#"{"version": 1, "list": [{"size": 8}, {"size": 4}]}"#;

    fn loss(old: &str, new: &str, keep: Keep) -> String {
        let checked = check(RELEASED.as_bytes(), RELEASED.replace(old, new).as_bytes(), keep);
        checked
            .err()
            .map(|error| error.to_string().replace("in its JSON, ", ""))
            .unwrap_or_default()
    }

    #[test]
    fn only_additions_pass() {
        assert_eq!(loss("8}", r#"8, "new": 0}, {}"#, Keep::Values), "");
        assert_eq!(loss("8", "9", Keep::Types), "");
        assert_eq!(loss("8", "9", Keep::Values), "$.list[0].size was 8 and is 9");
        assert_eq!(loss(r#", {"size": 4}"#, "", Keep::Values), "$.list[1] is gone");
        assert_eq!(loss("size", "bytes", Keep::Types), "$.list[0].size is gone");
        assert_eq!(loss(": 1", ": 2", Keep::Types), "$.version was 1 and is 2");
        assert_eq!(loss(": 1", ": null", Keep::Types), "$.version was 1 and is null");
    }
}
