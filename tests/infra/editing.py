"""Copies of a deployment with something changed, to show that the checks can fail."""

import copy

from pocketsoc.operator.isolation.deployment import Deployment


def edited(deployment, change):
    """`change` gets a copy, and edits what its resources have `declared`."""
    draft = Deployment(copy.deepcopy(deployment.templates), deployment.environments)
    change(draft)
    return Deployment(draft.templates, draft.environments)


def statements_of(draft, role):
    name = draft.one("IAM::Role", role).ref
    policy = next(each for each in draft.each("IAM::Policy") if name in each.properties["Roles"])
    return policy.declared["Properties"]["PolicyDocument"]["Statement"]


def allow(draft, role, action, resource="*", **more):
    statements_of(draft, role).append({"Effect": "Allow", "Action": action, "Resource": resource, **more})
