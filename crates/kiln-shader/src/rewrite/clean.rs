//! Removing what has no effect on a shader, yet would be invalid on an ordinary device.

use std::collections::HashSet;

use spirv::{Capability, Decoration, Dim, Op};

use crate::binary::{Declarations, Editor, Parsed};

/// DXC's `-fspv-reflect` adds these. A device takes them only with extensions of its own.
const HLSL_EXTENSIONS: [&str; 3] =
    ["SPV_GOOGLE_decorate_string", "SPV_GOOGLE_hlsl_functionality1", "SPV_GOOGLE_user_type"];
const HLSL_DECORATIONS: [Decoration; 3] =
    [Decoration::CounterBuffer, Decoration::UserSemantic, Decoration::UserTypeGOOGLE];

pub(crate) fn may_need_cleaning(module: &Declarations) -> bool {
    module.extensions.iter().any(|name| HLSL_EXTENSIONS.contains(&name.as_str()))
        || module.capabilities.contains(&(Capability::InputAttachment as u32))
}

pub(crate) fn clean(words: &[u32]) -> Parsed<Vec<u32>> {
    Editor::edit(words, |editor| {
        remove_hlsl_reflection(editor)?;
        replace_unused_input_attachments(editor)
    })
}

fn remove_hlsl_reflection(editor: &mut Editor) -> Parsed<()> {
    let is_hlsl = |decoration| HLSL_DECORATIONS.iter().any(|&known| known as u32 == decoration);
    for (index, it) in editor.instructions.iter().enumerate() {
        let is_removed = match it.op {
            Op::Extension => HLSL_EXTENSIONS.contains(&it.string(0)?.0.as_str()),
            Op::Decorate | Op::DecorateId | Op::DecorateString => is_hlsl(it.get(1)?),
            Op::MemberDecorate | Op::MemberDecorateString => is_hlsl(it.get(2)?),
            _ => false,
        };
        if is_removed {
            editor.remove(index);
        }
    }
    Ok(())
}

/// Merely declaring an input attachment is invalid under dynamic rendering. Each becomes a texture
/// that is just as unused, since debug information may still name it.
fn replace_unused_input_attachments(editor: &mut Editor) -> Parsed<()> {
    let module = editor.module;
    let is_attachment = |id: &u32| module.has(*id, Decoration::InputAttachmentIndex);
    if module.code().any(|it| module.pointer_operands(it).iter().any(is_attachment)) {
        return Ok(());
    }
    let images = module.definitions().filter(|(_, it)| it.op == Op::TypeImage);
    let mut taken: HashSet<_> = images.map(|(_, image)| image.rest(1).to_vec()).collect();
    for (index, it) in editor.instructions.iter().enumerate() {
        match (it.op, it.operands) {
            (Op::Capability, &[capability]) if capability == Capability::InputAttachment as u32 => {
                editor.remove(index);
            }
            (Op::Decorate, &[_, which, ..]) if which == Decoration::InputAttachmentIndex as u32 => {
                editor.remove(index);
            }
            (Op::TypeImage, &[id, texel, dim, ..]) if dim == Dim::DimSubpassData as u32 => {
                // No two image types may be equal, so this takes one that the module lacks.
                if let Some(texture) = textures(texel).find(|it| taken.insert(it.clone())) {
                    editor.put(index, Op::TypeImage, &[&[id], &texture[..]].concat());
                }
            }
            _ => {}
        }
    }
    Ok(())
}

/// The operands of each 2D texture type: its texel, shape, depth, arrayed, multisampled, sampled
/// and format.
fn textures(texel: u32) -> impl Iterator<Item = Vec<u32>> {
    (0..12).map(move |n| vec![texel, Dim::Dim2D as u32, n / 4, n / 2 % 2, n % 2, 1, 0])
}
