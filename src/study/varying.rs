//! Which values differ between cases or draws. What is read only once must not be one of them.

use super::input::Scope;
use super::reference::Reference;
use super::tree::{Node, Origin, Value};
use crate::error::Result;

impl<'a> Scope<'a> {
    /// Whether the sweep, a scenario or `[uncertainty]` sets `section.key` or anything inside it.
    fn is_set_anew(&self, section: &str, key: &str) -> bool {
        let inside = |node: Option<&'a Node>, key: &str| self.resolve(self.resolve(node?).ok()?.get(key)?).ok();
        let scenarios = match inside(Some(self.root), "scenario") {
            Some(Node { value: Value::List(scenarios), .. }) => &scenarios[..],
            _ => &[],
        };
        let tables = scenarios.iter().map(|scenario| inside(Some(scenario), "set"));
        let tables = tables.chain([inside(Some(self.root), "sweep"), inside(self.root.get("uncertainty"), "inputs")]);
        let mut paths = tables.flatten().flat_map(Node::dotted_entries);
        paths.any(|(path, _)| (path.segment(0), path.segment(1)) == (Some(section), Some(key)))
    }

    /// A parameter that varies and that `node` stands on, however indirectly.
    pub fn varying_parameter(&self, node: &'a Node) -> Option<(&'a str, Origin)> {
        let (mut pending, mut named) = (vec![node], Vec::new());
        while let Some(node) = pending.pop() {
            node.visit_references(&mut |reference, origin| {
                if let Reference::Parameter(name) = reference
                    && named.iter().all(|(known, _)| *known != name)
                {
                    named.push((name, origin));
                    pending.extend(self.section_key("parameters", name));
                }
            });
        }
        named.into_iter().find(|(name, _)| self.is_set_anew("parameters", name))
    }

    /// Whether a key such as `units.life` is not the same throughout.
    pub fn varies(&self, section: &str, key: &str) -> bool {
        self.is_set_anew(section, key)
            || self.section_key(section, key).is_some_and(|node| self.varying_parameter(node).is_some())
    }

    /// Refuses a varying parameter in `what`, which is read once for all cases.
    pub fn require_steady(&self, node: &'a Node, what: &str) -> Result<()> {
        self.varying_parameter(node).map_or(Ok(()), |(name, origin)| {
            let cause = format!("the parameter `{name}` varies, and {what} is the same in every case");
            Err(self.sources.error(origin, cause, "write a value here, or use a parameter that does not vary"))
        })
    }
}
