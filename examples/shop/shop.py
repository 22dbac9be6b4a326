"""A shop that gives an order its own address, and waits until it is paid.

It reads the wallet API's history page by page, and needs only Python 3.9.

    python3 shop.py ORDER PRICE

It uses the key bob of a running testnet, unless SHOP_KEY, QUINTET_WALLET_API
and QUINTET_WALLET_TOKEN say otherwise. A token with the scope read will do.
"""

import json
import os
import sys
import time
from pathlib import Path
from typing import Iterator, TypedDict
from urllib.error import HTTPError
from urllib.parse import quote, urlencode
from urllib.request import Request, urlopen


class Entry(TypedDict):
    direction: str
    asset: str
    amount: str
    reference: str
    height: int


def find_api() -> tuple[str, str]:
    url, token = os.getenv("QUINTET_WALLET_API"), os.getenv("QUINTET_WALLET_TOKEN")
    if url and token:
        return url, token
    if url or token:
        sys.exit("shop: set both QUINTET_WALLET_API and QUINTET_WALLET_TOKEN, or neither")
    home = Path(os.getenv("QUINTET_HOME") or Path.home() / ".quintet")
    testnet = json.loads((home / "testnet.json").read_text())
    return testnet["wallet_api"], Path(testnet["wallet_token"]).read_text().strip()


def get(path: str, **query: str) -> bytes:
    """Reads a path under the shop's key."""
    url, token = find_api()
    key = quote(os.getenv("SHOP_KEY", "bob"), safe="")
    request = Request(f"{url}/v1/keys/{key}/{path}?{urlencode(query)}", headers={"Authorization": f"Bearer {token}"})
    try:
        with urlopen(request, timeout=60) as response:
            return bytes(response.read())
    except HTTPError as error:
        if error.code not in (429, 503):
            sys.exit(f"shop: {error.read().decode()}")
        raise


def follow() -> Iterator[Entry]:
    """Yields the whole history and then each new entry, and outlasts a restart of the server."""
    after = ""
    while True:
        try:
            page = json.loads(get("history", after=after))
        except OSError:
            time.sleep(1)
            continue
        for gap in page.get("gaps", []):
            print(f"pruned blocks may hold payments: {gap}", file=sys.stderr)
        yield from page["entries"]
        after = page["next"]
        if not page["more"]:
            time.sleep(0.5)


def sell(order: str, price: int) -> None:
    address = json.loads(get("address", reference=order))["address"]
    print(f"pay {price} coin to {address}", flush=True)
    paid = 0
    for entry in follow():
        # Anyone can send any asset under any reference, so check all of them.
        if (entry["direction"], entry["asset"], entry["reference"]) == ("in", "coin", order):
            paid += int(entry["amount"])
            if paid >= price:
                print(f"{json.dumps(order)} is paid: {paid} coin by block {entry['height']}")
                return


if __name__ == "__main__":
    if len(sys.argv) != 3 or not sys.argv[1] or not sys.argv[2].isdecimal():
        sys.exit("usage: python3 shop.py ORDER PRICE")
    try:
        sell(sys.argv[1], int(sys.argv[2]))
    except OSError as failure:
        sys.exit(f"shop: {failure}; is the testnet running?")
