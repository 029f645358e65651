//! Writes types, bounds and generics as source code. Each function gives nothing if it meets a
//! type that users cannot name.

use rustdoc_types::{
    AssocItemConstraintKind, GenericArg, GenericArgs, GenericBound, GenericParamDef,
    GenericParamDefKind, Generics, Path, Term, TraitBoundModifier, Type, WherePredicate,
};

use crate::names::Names;

#[derive(Clone, Copy)]
pub(crate) struct Syntax<'a> {
    pub names: &'a Names<'a>,
    /// What `Self` stands for.
    pub this: &'a str,
    /// What an elided lifetime stands for.
    pub elided: Option<&'a str>,
}

/// The generics of a probe, gathered from an `impl` block and an item in it.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Parameters {
    pub lifetimes: Vec<String>,
    /// With their bounds.
    pub types: Vec<String>,
    pub predicates: Vec<String>,
}

impl Parameters {
    pub(crate) fn declaration(&self) -> String {
        angled(&[self.lifetimes.as_slice(), &self.types].concat())
    }

    pub(crate) fn where_clause(&self) -> String {
        match self.predicates.as_slice() {
            [] => String::new(),
            predicates => format!(" where {}", predicates.join(", ")),
        }
    }

    /// A probe that is a function with these generics.
    pub(crate) fn function(&self, qualifiers: &str, signature: &str, body: &str) -> String {
        let (generics, clause) = (self.declaration(), self.where_clause());
        format!("const _: () = {{ {qualifiers}fn f{generics}{signature}{clause} {{ {body} }} }};")
    }
}

pub(crate) fn angled(items: &[String]) -> String {
    if items.is_empty() { String::new() } else { format!("<{}>", items.join(", ")) }
}

/// The parameters that a user can write out, which leaves out an `impl Trait` argument's.
pub(crate) fn explicit(generics: &Generics) -> impl Iterator<Item = &GenericParamDef> {
    let is_synthetic =
        |kind: &_| matches!(kind, GenericParamDefKind::Type { is_synthetic: true, .. });
    generics.params.iter().filter(move |parameter| !is_synthetic(&parameter.kind))
}

impl<'a> Syntax<'a> {
    pub(crate) fn new(names: &'a Names<'a>) -> Self {
        Self { names, this: "Self", elided: None }
    }

    pub(crate) fn ty(self, ty: &Type) -> Option<String> {
        Some(match ty {
            Type::ResolvedPath(path) => self.path(path)?,
            Type::Generic(name) if name == "Self" => self.this.to_owned(),
            Type::Primitive(name) if name == "never" => "!".to_owned(),
            Type::Generic(name) | Type::Primitive(name) => name.clone(),
            Type::Tuple(types) => tuple(&self.types(types)?),
            Type::Slice(element) => format!("[{}]", self.ty(element)?),
            Type::Array { type_, len } => format!("[{}; {len}]", self.ty(type_)?),
            Type::ImplTrait(bounds) => format!("impl {}", self.bounds(bounds)?),
            Type::RawPointer { is_mutable, type_ } => {
                format!("*{} {}", if *is_mutable { "mut" } else { "const" }, self.ty(type_)?)
            }
            Type::BorrowedRef { lifetime, is_mutable, type_ } => {
                let lifetime = lifetime.as_deref().or(self.elided);
                let lifetime = lifetime.map_or(String::new(), |it| self.lifetime(it) + " ");
                let (mutable, target) = (if *is_mutable { "mut " } else { "" }, self.ty(type_)?);
                match **type_ {
                    Type::DynTrait(_) | Type::ImplTrait(_) => {
                        format!("&{lifetime}{mutable}({target})")
                    }
                    _ => format!("&{lifetime}{mutable}{target}"),
                }
            }
            Type::DynTrait(object) => {
                let traits = object.traits.iter().map(|it| self.path(&it.trait_));
                let lifetime = object.lifetime.as_deref().map(|it| Some(self.lifetime(it)));
                format!("dyn {}", traits.chain(lifetime).collect::<Option<Vec<_>>>()?.join(" + "))
            }
            Type::QualifiedPath { name, self_type, trait_: Some(owner), .. } => {
                format!("<{} as {}>::{name}", self.ty(self_type)?, self.path(owner)?)
            }
            Type::FunctionPointer(pointer) => {
                let inner = Self { elided: None, ..self };
                let inputs = inner.types(pointer.sig.inputs.iter().map(|(_, ty)| ty))?;
                format!("fn({}){}", inputs.join(", "), inner.output(pointer.sig.output.as_ref())?)
            }
            Type::QualifiedPath { .. } | Type::Pat { .. } | Type::Infer => return None,
        })
    }

    pub(crate) fn types<'t>(
        self,
        types: impl IntoIterator<Item = &'t Type>,
    ) -> Option<Vec<String>> {
        types.into_iter().map(|ty| self.ty(ty)).collect()
    }

    pub(crate) fn output(self, output: Option<&Type>) -> Option<String> {
        output.map_or(Some(String::new()), |ty| Some(format!(" -> {}", self.ty(ty)?)))
    }

    pub(crate) fn path(self, path: &Path) -> Option<String> {
        self.path_with(path, Vec::new())
    }

    /// A trait's path, with these `Name = Type` after its arguments.
    pub(crate) fn path_with(self, path: &Path, associated: Vec<String>) -> Option<String> {
        let name = self.names.path(path.id)?;
        let mut all = Vec::new();
        match path.args.as_deref() {
            Some(GenericArgs::Parenthesized { inputs, output }) => {
                let inner = Self { elided: None, ..self };
                let inputs = inner.types(inputs)?.join(", ");
                return Some(format!("{name}({inputs}){}", inner.output(output.as_ref())?));
            }
            Some(GenericArgs::AngleBracketed { args, constraints }) => {
                for argument in args {
                    all.push(match argument {
                        GenericArg::Lifetime(lifetime) => self.lifetime(lifetime),
                        GenericArg::Type(ty) => self.ty(ty)?,
                        GenericArg::Const(constant) => constant.expr.clone(),
                        GenericArg::Infer => return None,
                    });
                }
                for constraint in constraints {
                    all.push(match &constraint.binding {
                        AssocItemConstraintKind::Equality(Term::Type(ty)) => {
                            format!("{} = {}", constraint.name, self.ty(ty)?)
                        }
                        AssocItemConstraintKind::Constraint(bounds) => {
                            format!("{}: {}", constraint.name, self.bounds(bounds)?)
                        }
                        AssocItemConstraintKind::Equality(Term::Constant(_)) => return None,
                    });
                }
            }
            Some(GenericArgs::ReturnTypeNotation) | None => {}
        }
        all.extend(associated);
        Some(name + &angled(&all))
    }

    pub(crate) fn bounds(self, bounds: &[GenericBound]) -> Option<String> {
        let bound = |bound: &GenericBound| match bound {
            GenericBound::TraitBound { trait_, generic_params, modifier } => {
                let maybe = if *modifier == TraitBoundModifier::Maybe { "?" } else { "" };
                Some(format!("{}{maybe}{}", binder(generic_params), self.path(trait_)?))
            }
            GenericBound::Outlives(lifetime) => Some(self.lifetime(lifetime)),
            GenericBound::Use(captured) => {
                use rustdoc_types::PreciseCapturingArg::{Lifetime, Param};
                let names = captured.iter().map(|(Lifetime(it) | Param(it))| self.lifetime(it));
                Some(format!("use<{}>", names.collect::<Vec<_>>().join(", ")))
            }
        };
        Some(bounds.iter().map(bound).collect::<Option<Vec<_>>>()?.join(" + "))
    }

    /// `outer`, with `generics` added.
    pub(crate) fn parameters(self, outer: &Parameters, generics: &Generics) -> Option<Parameters> {
        let bounded = |name: &str, bounds: &str| match bounds {
            "" => name.to_owned(),
            _ => format!("{name}: {bounds}"),
        };
        let mut all = outer.clone();
        for GenericParamDef { name, kind } in explicit(generics) {
            match kind {
                GenericParamDefKind::Lifetime { outlives } => {
                    all.lifetimes.push(bounded(name, &outlives.join(" + ")));
                }
                GenericParamDefKind::Type { bounds, .. } => {
                    all.types.push(bounded(name, &self.bounds(bounds)?));
                }
                GenericParamDefKind::Const { type_, .. } => {
                    all.types.push(format!("const {name}: {}", self.ty(type_)?));
                }
            }
        }
        for predicate in &generics.where_predicates {
            all.predicates.push(match predicate {
                WherePredicate::BoundPredicate { type_, bounds, generic_params } => {
                    format!(
                        "{}{}: {}",
                        binder(generic_params),
                        self.ty(type_)?,
                        self.bounds(bounds)?
                    )
                }
                WherePredicate::LifetimePredicate { lifetime, outlives } => {
                    bounded(lifetime, &outlives.join(" + "))
                }
                WherePredicate::EqPredicate { .. } => return None,
            });
        }
        Some(all)
    }

    fn lifetime(self, lifetime: &str) -> String {
        self.elided.filter(|_| lifetime == "'_").unwrap_or(lifetime).to_owned()
    }
}

pub(crate) fn tuple(items: &[String]) -> String {
    format!("({}{})", items.join(", "), if items.len() == 1 { "," } else { "" })
}

fn binder(lifetimes: &[GenericParamDef]) -> String {
    let names: Vec<_> = lifetimes.iter().map(|lifetime| lifetime.name.clone()).collect();
    if names.is_empty() { String::new() } else { format!("for{} ", angled(&names)) }
}
