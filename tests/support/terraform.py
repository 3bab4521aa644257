"""Small plans and states, in the form that `terraform show -json` prints."""

import json


def resource(address, references=None, /, **values):
    """`references` gives, for each attribute that the plan does not know yet, what its expression names."""
    block, _, index = address.removesuffix("]").partition("[")
    kind, name = block.split(".")
    node = {"address": address, "mode": "managed", "type": kind, "name": name, "values": values}
    return node | ({"index": json.loads(index)} if index else {}) | {"references": references or {}}


def module(resources, calls=None, outputs=None):
    """`calls` gives each child module, and the references of its arguments."""
    return {"resources": resources, "calls": calls or {}, "outputs": outputs or {}}


def plan(*resources, calls=None):
    root = module(resources, calls)
    document = {"format_version": "1.2", "planned_values": {"root_module": _values(root, "")}}
    return json.dumps(document | {"configuration": {"root_module": _configuration(root)}}, indent=1)


def state(*resources):
    return json.dumps({"format_version": "1.0", "values": {"root_module": _values(module(resources), "")}})


def web_stack(number):
    """A load balancer, a scaling group and a database with a standby, on two subnets."""
    subnets = [f"aws_subnet.net{number}"]
    return [
        *(resource(f"aws_subnet.net{number}[{i}]", availability_zone=f"eu-west-1{'ab'[i]}") for i in (0, 1)),
        resource(f"aws_lb.front{number}", {"subnets": subnets}, load_balancer_type="application"),
        resource(f"aws_autoscaling_group.web{number}", {"vpc_zone_identifier": subnets}, min_size=4),
        resource(f"aws_db_subnet_group.db{number}", {"subnet_ids": subnets}),
        resource(
            f"aws_db_instance.db{number}",
            {"db_subnet_group_name": [f"aws_db_subnet_group.db{number}.name"]},
            multi_az=True,
            password="hunter2",
        ),
    ]


def _values(source, address):
    children = [
        _values(child, f"{address}.module.{name}".lstrip(".")) for name, (child, _) in source["calls"].items()
    ]
    resources = [{key: each[key] for key in each if key != "references"} for each in source["resources"]]
    return {"address": address, "resources": resources, "child_modules": children}


def _configuration(source):
    declared = {
        each["address"].partition("[")[0]: _expressions(each["references"]) for each in source["resources"]
    }
    return {
        "resources": [{"address": address, "expressions": each} for address, each in declared.items()],
        "outputs": {name: {"expression": each} for name, each in _expressions(source["outputs"]).items()},
        "module_calls": {
            name: {"module": _configuration(child), "expressions": _expressions(arguments)}
            for name, (child, arguments) in source["calls"].items()
        },
    }


def _expressions(references):
    return {key: {"references": each} for key, each in references.items()}
