//! The labels of `AGGREGATE : label` (9.5.3.4).
//!
//! A parameter declares a label, and a local or a result with that label has the argument's kind of
//! aggregate. Each label has a slot in the frame, which holds that argument for the whole call.

use expressc_model::{
    AggregateType, Algorithm, AlgorithmId, AlgorithmKind, Model, Symbol, Type, TypeId,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// One mention of a label in the type of a parameter.
#[derive(Debug)]
pub(crate) struct TypeLabel {
    pub name: Symbol,
    /// The same for all mentions of a name.
    pub slot: u32,
    pub parameter: u32,
    /// How many aggregates lie around it: 1 in `LIST OF AGGREGATE : k OF REAL`.
    pub depth: usize,
}

/// The labels in the parameters of `algorithm`, with slots from `first_slot` on.
pub(super) fn type_labels(model: &Model, algorithm: &Algorithm, first_slot: u32) -> Vec<TypeLabel> {
    let (mut labels, mut slots) = (Vec::new(), FxHashMap::default());
    for (declared, parameter) in algorithm.parameters().iter().zip(0..) {
        for (depth, _, name) in labelled_types(model, declared.ty) {
            let next = first_slot + slots.len() as u32;
            labels.push(TypeLabel {
                name,
                slot: *slots.entry(name).or_insert(next),
                parameter,
                depth,
            });
        }
    }
    labels
}

/// Each `AGGREGATE : label` in `ty`, with its depth.
pub(crate) fn labelled_types(
    model: &Model,
    ty: TypeId,
) -> impl Iterator<Item = (usize, TypeId, Symbol)> {
    model.nested_types(ty).enumerate().filter_map(|(depth, ty)| match model[ty] {
        Type::Aggregate(AggregateType { label: Some(label), .. }) => Some((depth, ty, label)),
        _ => None,
    })
}

/// For each `AGGREGATE : label` in an algorithm, the algorithm whose parameter declares the label:
/// the same one, or one around it.
pub(crate) fn label_owners(model: &Model) -> FxHashMap<TypeId, AlgorithmId> {
    let mut declared = FxHashSet::default();
    for (id, algorithm) in model.algorithms.iter() {
        let labels = algorithm.parameters().iter().flat_map(|it| labelled_types(model, it.ty));
        declared.extend(labels.map(|(_, _, label)| (id, label)));
    }
    let around = |&id: &AlgorithmId| model[model[model[id].scope].parent?].algorithm;
    let mut owners = FxHashMap::default();
    for (id, algorithm) in model.algorithms.iter() {
        for (_, ty, label) in declared_types(algorithm).flat_map(|it| labelled_types(model, it)) {
            let mut candidates = std::iter::successors(Some(id), around);
            owners
                .extend(candidates.find(|&it| declared.contains(&(it, label))).map(|it| (ty, it)));
        }
    }
    owners
}

/// The types of its parameters, locals and result.
pub(crate) fn declared_types(algorithm: &Algorithm) -> impl Iterator<Item = TypeId> {
    let result = match algorithm.kind {
        AlgorithmKind::Function { result } => Some(result),
        _ => None,
    };
    algorithm.variables.iter().map(|it| it.ty).chain(result)
}
