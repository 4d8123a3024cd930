//! Where the replicas that no node sees to should go. Every node works this out for itself and claims
//! its share. Should two disagree, only one claim is written.

use std::collections::HashMap;

use crate::records::ReplicaName;
use crate::view::View;

/// Each goes to the node with the fewest of its application, and then with the fewest in all.
pub fn plan(view: &View) -> Vec<(ReplicaName, &str)> {
    let (mut homeless, mut of_application, mut in_all) =
        (Vec::new(), HashMap::new(), HashMap::new());
    for (replica, claim) in view.replicas() {
        match claim {
            None => homeless.push(replica),
            Some(claim) if claim.state.is_final() => {}
            Some(claim) => {
                *of_application.entry((replica.0, claim.node.as_str())).or_insert(0) += 1;
                *in_all.entry(claim.node.as_str()).or_insert(0) += 1;
            }
        }
    }
    let place = |replica: ReplicaName| {
        let load = |&node: &&str| {
            (of_application.get(&(replica.0.clone(), node)).copied(), in_all.get(node).copied())
        };
        let node = view.hosts().min_by_key(load)?;
        *of_application.entry((replica.0.clone(), node)).or_insert(0) += 1;
        *in_all.entry(node).or_insert(0) += 1;
        Some((replica, node))
    };
    homeless.into_iter().filter_map(place).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::view::tests::view_of;

    #[test]
    fn replicas_are_spread_over_the_nodes_that_take_work() {
        let node = |name, number, is_draining| {
            format!(
                r#"node.{name} {{"epoch":{number},"incarnation":"","number":{number},"milliseconds":1,"renewals":0,"is_draining":{is_draining},"processes":0}}"#
            )
        };
        let claim = |index, node, lease, state| {
            format!(
                r#"replica.x.{index} {{"epoch":0,"node":"{node}","lease":{lease},"program":"x","state":"{state}","restarts":0}}"#
            )
        };
        let lines = [
            node("a", 1, false),
            node("b", 2, false),
            node("c", 3, false),
            node("d", 4, true),
            r#"application.x {"program":"x","replicas":4}"#.into(),
            r#"application.y {"program":"y","replicas":2}"#.into(),
            claim(0, "a", 1, "restarting"),
            claim(1, "gone", 9, "restarting"),
            claim(2, "gone", 9, "finished"),
        ];
        let view = view_of(&lines.join("\n"));
        let plan =
            plan(&view).into_iter().map(|((name, index), node)| format!("{name}{index}{node}"));
        assert_eq!(plan.collect::<Vec<_>>(), ["x1b", "x3c", "y0a", "y1b"]);
    }
}
