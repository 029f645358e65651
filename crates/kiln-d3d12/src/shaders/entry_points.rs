//! Finding the functions that HLSL marks as entry points. DXC compiles one at a time, by name.

use crate::desc::ShaderStage;

/// Each function of preprocessed `text` that has `[shader("...")]` or `[numthreads(...)]`, or else
/// the name of a stage that is none of Kiln's.
pub(super) fn marked(text: &str) -> Result<Vec<(ShaderStage, &str)>, &str> {
    let code = text.lines().filter(|line| !line.trim_start().starts_with('#'));
    let (mut found, mut stage, mut depth) = (Vec::new(), None, 0_u32);
    let mut recent = [""; 4];
    for token in code.flat_map(tokens) {
        recent = [recent[1], recent[2], recent[3], token];
        match recent {
            [.., "["] => depth += 1,
            [.., "]"] => depth = depth.saturating_sub(1),
            ["shader", "(", "\"", name] if depth > 0 => stage = Some(stage_named(name)?),
            [.., "numthreads", "("] if depth > 0 => stage = stage.or(Some(ShaderStage::Compute)),
            [.., name, "("] if depth == 0 => found.extend(stage.take().map(|stage| (stage, name))),
            _ => {}
        }
    }
    // A function may be declared before it is defined.
    found.sort();
    found.dedup();
    Ok(found)
}

fn stage_named(name: &str) -> Result<ShaderStage, &str> {
    Ok(match name {
        "vertex" => ShaderStage::Vertex,
        "hull" => ShaderStage::TessControl,
        "domain" => ShaderStage::TessEvaluation,
        "geometry" => ShaderStage::Geometry,
        "pixel" => ShaderStage::Fragment,
        "compute" => ShaderStage::Compute,
        _ => return Err(name),
    })
}

/// Words, and every other character by itself.
fn tokens(mut line: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        line = line.trim_start();
        let word = line.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(line.len());
        let token;
        (token, line) = line.split_at(word.max(line.chars().next()?.len_utf8()));
        Some(token)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_belongs_to_the_next_function_whatever_lies_between() {
        let text = r#"
            #line 1 "[shader("pixel")] a("
            float4 helper(int shader[2]) { return numthreads(shader[0]); }
            [numthreads(8, (1), 1)] void count(uint3 id : SV_DispatchThreadID) {}
            [domain("tri")] [ shader ( "hull" ) ]
            [patchconstantfunc("factors")] vector<float, 4>
            hull_main (InputPatch<V, 3> v) {}"#;
        let expected =
            vec![(ShaderStage::TessControl, "hull_main"), (ShaderStage::Compute, "count")];
        assert_eq!(marked(text), Ok(expected));
        assert_eq!(marked(r#"[numthreads(1,1,1)][shader("mesh")] void a() {}"#), Err("mesh"));
    }
}
