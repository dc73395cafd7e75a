//! Lowering translates a body into a plan, node for node.

mod expression;
mod operands;
mod statement;

use expressc_model::{Algorithm, AlgorithmKind, Body, Model, index_of};

use self::operands::OperandTypes;
use super::CacheId;
use super::analysis::{Analysis, is_nested};
use super::type_labels::type_labels;
use crate::{Context, Plan, TypeKind};

pub(crate) use expression::renamed_select_type;

pub(super) struct Lowering<'a> {
    context: &'a Context,
    model: &'a Model,
    body: &'a Body,
    analysis: &'a Analysis,
    operand_types: OperandTypes<'a>,
}

pub(super) fn lower(context: &Context, body: &Body, analysis: &Analysis) -> Plan {
    let model = context.model();
    let lowering =
        Lowering { context, model, body, analysis, operand_types: OperandTypes::new(model, body) };
    let mut sizes: Vec<u32> = Vec::with_capacity(body.stmts.len());
    for stmt in body.stmts.values() {
        let own = stmt.kind.operands().into_iter().map(|it| analysis.sizes[index_of(it)]);
        let inner = stmt.kind.children().into_iter().map(|it| sizes[index_of(it)]);
        sizes.push(own.chain(inner).fold(1, u32::saturating_add));
    }
    let algorithm = body.algorithm.map(|it| &model[it]);
    let parameters = algorithm.into_iter().flat_map(Algorithm::parameters).zip(0..);
    let is_aggregate = |runtime_type| {
        matches!(context.runtime_type(runtime_type).kind, TypeKind::Aggregate { .. })
    };
    let errors = if body.has_errors() { body.diagnostics(model) } else { Vec::new() };
    let is_closed = || analysis.is_closed(body);
    let first_label_slot = body.slots.len() as u32;
    let type_labels =
        algorithm.map_or_else(Vec::new, |it| type_labels(model, it, first_label_slot));
    let frame_size = type_labels.iter().map(|it| it.slot + 1).fold(first_label_slot, u32::max);
    Plan {
        id: CacheId::fresh(),
        file: body.file,
        algorithm: body.algorithm,
        has_subject: body.subject.is_some(),
        nodes: body.exprs.values().map(|it| lowering.node(&it.kind)).collect(),
        statements: body
            .stmts
            .values()
            .zip(&sizes)
            .map(|(it, &size)| lowering.statement(&it.kind, size))
            .collect(),
        node_ranges: body.exprs.values().map(|it| it.range).collect(),
        statement_ranges: body.stmts.values().map(|it| it.range).collect(),
        block: body.statements().into_iter().map(Into::into).collect(),
        results: body.results.iter().map(|&it| it.into()).collect(),
        frame_size,
        first_hoisted_slot: frame_size,
        type_labels,
        size: (body.exprs.len() + body.stmts.len() + body.slots.len()) as u32,
        aggregate_parameters: parameters
            .map(|(it, slot)| (slot, it.ty.into()))
            .filter(|it| is_aggregate(it.1))
            .collect(),
        result: algorithm.and_then(|it| match it.kind {
            AlgorithmKind::Function { result } => Some(result.into()),
            _ => None,
        }),
        is_pure: body.algorithm.map_or_else(is_closed, |it| !is_nested(model, it)),
        memo: None,
        only_converts_to: None,
        loop_fusion: None,
        errors: errors
            .into_iter()
            .filter(|it| it.is_error())
            .map(|it| (it.span.range, it.message.into()))
            .collect(),
    }
}

pub(super) fn lowered_ids<A: Copy + Into<B>, B>(ids: &[A]) -> Box<[B]> {
    ids.iter().map(|&it| it.into()).collect()
}
