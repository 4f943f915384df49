"""Calls on addresses and signed messages."""

import base64

from channel.keys import REGTEST, Key, recover_address
from gsp.jsontext import Json
from gsp.rpc_errors import RpcError
from regtest.node import codes
from regtest.node.arguments import checked_address, script_of
from regtest.node.calls.method import Call, Methods

_NO_ADDRESS = "Invalid address: the embedded node knows legacy regtest addresses only."

methods = Methods()


@methods.add
def getnewaddress(call: Call, label: str = "", address_type: str = "legacy") -> str:
    wallet = call.wallet
    if label == "*":
        raise RpcError(codes.BAD_LABEL, "Invalid label name")
    if address_type != "legacy":
        raise RpcError(
            codes.NOT_FOUND,
            f"Unknown address type '{address_type:.80}': the embedded node has 'legacy' only",
        )
    return wallet.new_address(label)


@methods.add
def validateaddress(call: Call, address: str) -> Json:
    if script_of(address) is None:
        return {"isvalid": False, "error_locations": [], "error": _NO_ADDRESS}
    return {"isvalid": True} | _described(address)


@methods.add
def getaddressinfo(call: Call, address: str) -> Json:
    wallet = call.wallet
    address = checked_address(address, _NO_ADDRESS)
    key, labels = wallet.key(address), wallet.labels(address)
    return {
        **_described(address),
        "ismine": key is not None,
        "solvable": key is not None,
        "iswatchonly": False,
        **({"pubkey": key.public_key.hex(), "iscompressed": True} if key else {}),
        "ischange": key is not None and not labels,
        "labels": labels,
    }


@methods.add
def signmessage(call: Call, address: str, message: str) -> str:
    call.wallet.require_unlocked()
    if key := call.wallet.key(checked_address(address, "Invalid address")):
        return _signature(key, message)
    raise RpcError(codes.WALLET, "Private key not available")


@methods.add
def signmessagewithprivkey(call: Call, privkey: str, message: str) -> str:
    try:
        return _signature(Key.from_wif(privkey, REGTEST), message)
    except ValueError:
        raise RpcError(codes.NOT_FOUND, "Invalid private key") from None


@methods.add
def verifymessage(call: Call, address: str, signature: str, message: str) -> Json:
    """With an empty address, this says who signed."""
    expected = address and checked_address(address, "Invalid address")
    signer = recover_address(message, _decoded(signature), REGTEST)
    if expected:
        return signer == expected
    return {"valid": True, "address": signer} if signer else {"valid": False}


def _described(address: str) -> dict[str, Json]:
    return {
        "address": address.strip(),
        "scriptPubKey": script_of(address),
        "isscript": False,
        "iswitness": False,
    }


def _signature(key: Key, message: str) -> str:
    return base64.b64encode(key.sign(message)).decode()


def _decoded(signature: str) -> bytes:
    try:
        decoded = base64.b64decode(signature)
        if base64.b64encode(decoded).decode() == signature:
            return decoded
    except ValueError:
        pass
    raise RpcError(codes.WRONG_TYPE, "Malformed base64 encoding")
