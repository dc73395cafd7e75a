//! How an evaluation fails, and how it goes on after a failure.
//!
//! The [`Failure`] is kept in the evaluator, and only the empty [`Stop`] is passed up, so that a
//! result is no larger than a value. On the way up, the innermost node gives the failure its
//! location.

use expressc_model::Logical;
use expressc_source::Span;

use super::{Eval, Stop};
use crate::plan::NodeId;
use crate::{Evaluator, Failure, FailureKind, Plan, Value};

impl Evaluator<'_> {
    #[cold]
    pub(crate) fn take_failure(&mut self) -> Failure {
        self.failure.take().unwrap_or(Failure {
            kind: FailureKind::Error,
            message: String::new(),
            span: None,
        })
    }

    #[cold]
    pub(crate) fn fail_as(&mut self, kind: FailureKind, message: String) -> Stop {
        self.failure = Some(Failure { kind, message, span: None });
        Stop
    }

    #[cold]
    pub(crate) fn fail(&mut self, message: impl Into<String>) -> Stop {
        self.fail_as(FailureKind::Error, message.into())
    }

    /// Gives the failure a location, unless something inside `span` has given it one already.
    #[cold]
    pub(crate) fn locate_failure(&mut self, span: Span) -> Stop {
        if let Some(failure) = &mut self.failure {
            failure.span.get_or_insert(span);
        }
        Stop
    }

    /// Locates a failure of `result` at the node `id`.
    #[inline]
    pub(crate) fn at<T>(&mut self, plan: &Plan, id: NodeId, result: Eval<T>) -> Eval<T> {
        result.map_err(|Stop| self.locate_failure(plan.node_span(id)))
    }

    /// Runs `work`, and locates its failure at the node `id`.
    #[inline(always)]
    pub(crate) fn located<T>(
        &mut self,
        plan: &Plan,
        id: NodeId,
        work: impl FnOnce(&mut Self) -> Eval<T>,
    ) -> Eval<T> {
        let result = work(self);
        self.at(plan, id, result)
    }

    /// Whether other work may still succeed after this failure. It may not once the steps or the
    /// memory are used up, or the job is cancelled.
    pub(crate) fn can_recover(&self) -> bool {
        self.failure
            .as_ref()
            .is_some_and(|it| matches!(it.kind, FailureKind::Error | FailureKind::CallDepth))
    }

    /// Tries `work`. If it fails and [`Self::can_recover`], the failure is dropped, and this gives
    /// `None`.
    #[inline]
    pub(crate) fn speculate<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Eval<T>,
    ) -> Eval<Option<T>> {
        let checkpoint = self.checkpoint();
        match work(self) {
            Err(Stop) if self.can_recover() => {
                self.failure = None;
                self.unwind_to(checkpoint);
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    /// The value of an operation on the wrong kind of value, such as the index of a number. If the
    /// operand is a SELECT, that is legal and gives `?`. If `check` finds an error there, it fails.
    #[cold]
    pub(crate) fn type_mismatch(&mut self, plan: &Plan, id: NodeId) -> Eval {
        match plan.error_in(plan.node_span(id)) {
            Some(_) => Err(self.schema_error(plan, plan.node_span(id))),
            None => Ok(Value::Indeterminate),
        }
    }

    /// The same for a comparison, which is UNKNOWN for a `?` operand.
    #[cold]
    pub(crate) fn unknown_or_mismatch(
        &mut self,
        plan: &Plan,
        id: NodeId,
        left: &Value,
        right: &Value,
    ) -> Eval<Logical> {
        if !left.is_indeterminate() && !right.is_indeterminate() {
            self.type_mismatch(plan, id)?;
        }
        Ok(Logical::Unknown)
    }

    /// Fails with the error that `check` reports in `span`.
    #[cold]
    pub(crate) fn schema_error(&mut self, plan: &Plan, span: Span) -> Stop {
        self.fail(match plan.error_in(span) {
            Some(message) => format!("the schema has an error: {message}"),
            None => "the schema has an error here".to_owned(),
        });
        self.locate_failure(span)
    }

    /// "a STRING", for messages.
    pub(crate) fn kind_in_words(&self, value: &Value) -> &'static str {
        match value {
            Value::Indeterminate => "`?`",
            Value::Logical(..) => "a LOGICAL",
            Value::Integer(..) => "an INTEGER",
            Value::Real(..) => "a REAL",
            Value::Item(..) => "an enumeration item",
            Value::StoredText(..) | Value::Literal(..) | Value::Text(..) => "a STRING",
            Value::Binary(..) => "a BINARY",
            Value::Instance(_) | Value::Constructed(_) | Value::Partial(_) => "an entity instance",
            Value::Stored { .. }
            | Value::Users { .. }
            | Value::Extent(_)
            | Value::Aggregate(..) => "an aggregate",
        }
    }
}
