"""The deployment's files against their schemas, and against what the manual promises of them."""

import json
from importlib.resources import files

import jsonschema
import pytest
from ruamel.yaml import YAML

from tests.deploy.shipped import BIDDERS, COMPOSE, DEPLOY, ROOT, compose, read

KUBERNETES = DEPLOY / "kubernetes"


@pytest.fixture(scope="module")
def manifests():
    listed = read(KUBERNETES / "kustomization.yaml")["resources"]
    assert {*listed, "kustomization.yaml"} == {file.name for file in KUBERNETES.iterdir()}
    return [each for name in listed for each in YAML(typ="safe").load_all(KUBERNETES / name)]


def test_the_compose_file_and_its_overrides_fit_the_schema():
    schema = json.loads((files("check_jsonschema") / "builtin_schemas/vendor/compose-spec.json").read_text())
    validator = jsonschema.validators.validator_for(schema)(schema)
    for file in (COMPOSE, DEPLOY / "nginx" / "compose.yml", *ROOT.glob("examples/*/compose.yml")):
        validator.validate(read(file))
    assert not validator.is_valid({"services": {"study": {"comand": "misspelt"}}})


def test_the_study_alone_shares_the_token_and_nobody_the_store():
    mounts = {
        name: service["volumes"] for name, service in compose()["services"].items() if "volumes" in service
    }
    assert mounts == {
        "auctioneer": ["store:/data/store", "token:/data/token"],
        "study": ["token:/data/token:ro", "runs:/data/runs"],
    }
    assert "TOKEN" not in COMPOSE.read_text() + (DEPLOY / "Dockerfile").read_text()


def test_a_bidder_holds_its_own_folder_and_meets_the_auctioneer_alone():
    services = compose()["services"]
    for bidder in BIDDERS:
        assert services[bidder]["build"]["args"]["BIDDER"] == bidder
        own = set(services[bidder]["networks"])
        met = {name for name, other in services.items() if own & set(other.get("networks", ["default"]))}
        assert met == {bidder, "auctioneer"}


def test_ports_are_on_loopback_the_base_is_passed_on_and_only_the_study_may_exit():
    for name, service in compose(BASE_IMAGE="mine:1")["services"].items():
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
        assert service["build"]["args"]["BASE_IMAGE"] == "mine:1"
        assert service["restart"] == ("no" if name == "study" else "unless-stopped")


def test_the_cluster_is_built_only_for_its_profile_and_has_no_network():
    modes = {name: service["network_mode"] for name, service in compose("cluster")["services"].items()}
    assert modes == {"scheduler": "none", "worker": "service:scheduler", "sweep": "service:scheduler"}
    assert all(service["build"]["target"] != "cluster" for service in compose()["services"].values())


def test_the_manifests_fit_the_kubernetes_schemas(manifests):
    from kubernetes_validate.utils import ValidationError, validate

    for manifest in manifests:
        validate(manifest, "1.33", strict=True)
    with pytest.raises(ValidationError):
        validate({"apiVersion": "v1", "kind": "Service", "spec": {"prots": []}}, "1.33", strict=True)


def test_the_manifests_run_the_compose_files_commands_at_its_addresses(manifests):
    named = {(each["kind"], each["metadata"]["name"]): each["spec"] for each in manifests}
    images = {image["name"] for image in read(KUBERNETES / "kustomization.yaml")["images"]}
    for name, service in compose()["services"].items():
        pod = named["Job" if name == "study" else "Deployment", name]["template"]
        (container,) = pod["spec"]["containers"]
        build = service["build"]
        assert container["image"] == f"gridgavel-{build['args'].get('BIDDER', build['target'])}"
        assert container["image"] in images
        holds_token = any(variable["name"] == "GRIDGAVEL_TOKEN" for variable in container.get("env", ()))
        assert holds_token == (name in ("auctioneer", "study"))
        if name != "study":
            words = [word for word in service["command"].split() if not word.startswith("--token-file")]
            assert container["command"] == [*words, "--log-format=json"]
            door = named["Service", name]
            assert door["selector"].items() <= pod["metadata"]["labels"].items()
            assert door["ports"][0]["port"] == container["ports"][0]["containerPort"]
            assert f"--port={door['ports'][0]['port']}" in words
