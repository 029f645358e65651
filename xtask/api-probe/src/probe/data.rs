//! Probes that take structs and enums apart.

use rustdoc_types::{
    Attribute, Enum, GenericParamDefKind, Generics, Id, Item, ItemEnum, Struct, StructKind,
    TypeAlias, VariantKind,
};

use crate::names::is_hidden;
use crate::syntax::{Parameters, Syntax, angled, tuple};

/// A struct, enum or alias with its own parameters as its arguments.
struct Subject<'a> {
    syntax: Syntax<'a>,
    parameters: Parameters,
    ty: String,
    /// Fields cannot be moved out of a type that implements `Drop`.
    has_drop: bool,
}

enum Fields<'a> {
    Unit,
    /// Nothing stands for a private one.
    Tuple(&'a [Option<Id>]),
    Named {
        public: &'a [Id],
        has_private: bool,
    },
}

pub(super) fn of_struct(
    syntax: Syntax,
    path: &str,
    item: &Item,
    it: &Struct,
) -> Option<Vec<String>> {
    let subject = Subject::new(syntax, path, &it.generics, &it.impls)?;
    let fields = match &it.kind {
        StructKind::Unit => Fields::Unit,
        StructKind::Tuple(fields) => Fields::Tuple(fields),
        StructKind::Plain { fields, has_stripped_fields } => {
            Fields::Named { public: fields, has_private: *has_stripped_fields }
        }
    };
    let mut lines = Vec::from_iter(subject.defaults(path, &it.generics));
    lines.extend(subject.fields(path, item, fields)?);
    Some(lines)
}

pub(super) fn of_enum(syntax: Syntax, path: &str, item: &Item, it: &Enum) -> Option<Vec<String>> {
    let subject = Subject::new(syntax, path, &it.generics, &it.impls)?;
    let mut lines = Vec::from_iter(subject.defaults(path, &it.generics));
    let (mut arms, mut values, mut next) = (Vec::new(), Vec::new(), 0_i128);
    for item in syntax.names.items(&it.variants) {
        let ItemEnum::Variant(variant) = &item.inner else { continue };
        let path = format!("{path}::{}", item.name.as_ref()?);
        arms.push(format!("{path} {{ .. }}"));
        let fields = match &variant.kind {
            VariantKind::Plain => {
                next =
                    variant.discriminant.as_ref().map_or(Some(next), |it| it.value.parse().ok())?;
                values.push((path, next));
                next += 1;
                continue;
            }
            VariantKind::Tuple(fields) => Fields::Tuple(fields),
            VariantKind::Struct { fields, has_stripped_fields } => {
                Fields::Named { public: fields, has_private: *has_stripped_fields }
            }
        };
        lines.extend(subject.fields(&path, item, fields)?);
    }
    let can_be_cast = values.len() == it.variants.len();
    lines.extend(values.iter().map(|(path, value)| match can_be_cast {
        true => format!("const _: () = assert!({path} as i64 == {value});"),
        false => subject.parameters.function("", &format!("() -> {}", subject.ty), path),
    }));
    if is_exhaustive(item) && arms.len() == it.variants.len() {
        let body = format!("match a {{ {} => {{}} }}", arms.join(" | "));
        lines.push(subject.parameters.function("", &format!("(a: {})", subject.ty), &body));
    }
    Some(lines)
}

pub(super) fn of_alias(syntax: Syntax, path: &str, it: &TypeAlias) -> Option<Vec<String>> {
    let subject = Subject::new(syntax, path, &it.generics, &[])?;
    let signature = format!("(a: {}) -> {}", subject.ty, syntax.ty(&it.type_)?);
    let same = subject.parameters.function("", &signature, "a");
    Some(subject.defaults(path, &it.generics).into_iter().chain([same]).collect())
}

fn is_exhaustive(item: &Item) -> bool {
    !item.attrs.contains(&Attribute::NonExhaustive)
}

impl<'a> Subject<'a> {
    fn new(syntax: Syntax<'a>, path: &str, generics: &Generics, impls: &[Id]) -> Option<Self> {
        let arguments: Vec<_> = generics.params.iter().map(|it| it.name.clone()).collect();
        let is_drop = |id| match &syntax.names.library.index[id].inner {
            ItemEnum::Impl(block) => block.trait_.as_ref().is_some_and(|it| it.path == "Drop"),
            _ => false,
        };
        Some(Self {
            syntax,
            parameters: syntax.parameters(&Parameters::default(), generics)?,
            ty: format!("{path}{}", angled(&arguments)),
            has_drop: impls.iter().any(is_drop),
        })
    }

    /// Nothing, if no parameter has a default.
    fn defaults(&self, path: &str, generics: &Generics) -> Option<String> {
        let (mut required, mut defaults) = (Vec::new(), Vec::new());
        for parameter in &generics.params {
            match &parameter.kind {
                GenericParamDefKind::Type { default: Some(ty), .. } => {
                    defaults.push(self.syntax.ty(ty)?);
                }
                _ => required.push(parameter.name.clone()),
            }
        }
        let full = angled(&[required.as_slice(), &defaults].concat());
        let signature = format!("(a: {path}{}) -> {path}{full}", angled(&required));
        (!defaults.is_empty()).then(|| self.parameters.function("", &signature, "a"))
    }

    /// Binds each public field, with `..` only where users needed it already.
    fn fields(&self, path: &str, item: &Item, fields: Fields) -> Option<Vec<String>> {
        let (ids, count) = match fields {
            Fields::Unit => (Vec::new(), Some(0)),
            Fields::Tuple(ids) => (ids.iter().flatten().collect(), Some(ids.len())),
            Fields::Named { public, has_private } => {
                (public.iter().collect(), (!has_private).then_some(public.len()))
            }
        };
        let syntax = Syntax { this: &self.ty, ..self.syntax };
        let (mut names, mut variables, mut types) = (Vec::new(), Vec::new(), Vec::new());
        for field in
            ids.iter().map(|id| &syntax.names.library.index[id]).filter(|it| !is_hidden(it))
        {
            let (ItemEnum::StructField(ty), Some(name)) = (&field.inner, &field.name) else {
                continue;
            };
            let variable =
                if name.starts_with(char::is_numeric) { format!("_{name}") } else { name.clone() };
            names.push(if variable == *name {
                name.clone()
            } else {
                format!("{name}: {variable}")
            });
            variables.push(variable);
            types.push(format!("{}{}", if self.has_drop { "&'r " } else { "" }, syntax.ty(ty)?));
        }
        let is_complete = is_exhaustive(item) && count == Some(names.len());
        let pattern = match fields {
            _ if !is_complete && names.is_empty() && matches!(item.inner, ItemEnum::Struct(_)) => {
                return Some(Vec::new());
            }
            _ if !is_complete => format!(
                "{path} {{ {}.. }}",
                names.iter().map(|it| format!("{it}, ")).collect::<String>()
            ),
            Fields::Unit => path.to_owned(),
            Fields::Tuple(_) => format!("{path}({})", variables.join(", ")),
            Fields::Named { .. } => format!("{path} {{ {} }}", names.join(", ")),
        };
        let mut parameters = self.parameters.clone();
        parameters.lifetimes.extend(self.has_drop.then(|| "'r".to_owned()));
        let borrow = if self.has_drop { "&'r " } else { "" };
        let signature = format!("(a: {borrow}{}) -> {}", self.ty, tuple(&types));
        // Going through a variable keeps the fields from being coerced.
        let body =
            format!("let {pattern} = a else {{ loop {{}} }}; let all = {}; all", tuple(&variables));
        Some(vec![parameters.function("", &signature, &body)])
    }
}
