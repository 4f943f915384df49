import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_the_generated_code_is_that_of_the_proto_sources(tmp_path):
    sources = [str(path.relative_to(ROOT)) for path in ROOT.glob("proto/*/*.proto")]
    outputs = [f"--python_out={tmp_path}", f"--pyi_out={tmp_path}"]
    protoc = [sys.executable, "-m", "grpc_tools.protoc", "-Iproto", *outputs, *sources]
    subprocess.run(protoc, cwd=ROOT, check=True)

    def generated(root):
        return {path.relative_to(root): path.read_text() for path in root.glob("*/*_pb2.py*")}

    assert sources
    assert generated(ROOT) == generated(tmp_path), "run `make proto`"
