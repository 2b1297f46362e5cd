"""Takes a finding to "fixed" with the official MCP client, and prints each answer as JSON. Its argument is xeric."""

import asyncio
import json
import os
import sys
from pathlib import Path

from mcp import ClientSession, StdioServerParameters
from mcp.client.stdio import stdio_client

RULE = """/// Tracing.
rule own.tracing {
  category unproductive
  match `print($$$)`
  arid python `%s`
  keep python `f(1)`
}
"""


async def main():
    seen = {}
    server = StdioServerParameters(command=sys.argv[1], args=["mcp"], env=dict(os.environ))
    async with stdio_client(server) as streams, ClientSession(*streams) as session:
        await session.initialize()
        tools = (await session.list_tools()).model_dump(by_alias=True)["tools"]
        seen["arguments"] = {tool["name"]: sorted(tool["inputSchema"]["properties"]) for tool in tools}

        async def call(key, tool, **arguments):
            answer = (await session.call_tool(tool, arguments)).model_dump(by_alias=True)
            seen[key] = ("ERROR " if answer["isError"] else "") + answer["content"][0]["text"]
            return seen[key]

        await call("run", "run", all=True)
        finding = (await call("list", "list_findings")).splitlines()[1].split()[0]
        await call("show", "show_finding", id=finding)
        await call("answer", "answer", id=finding, label="please-fix", note="a boundary")
        await call("before", "try_mutant", id=finding)
        with Path("test_shop.py").open("a") as tests:
            tests.write("\n\ndef test_boundary():\n    assert not is_free(50)\n    assert is_free(51)\n")
        await call("after", "try_mutant", id=finding)
        await call("left", "list_findings")
        await call("explain", "explain_line", path="shop.py", line=2)
        await call("good rule", "test_rule", rule=RULE % "print(1)", path="shop.py")
        await call("bad rule", "test_rule", rule=RULE % "write(1)")
        await call("unknown", "show_finding", id="nonsense")
        await call("outside", "explain_line", path="..", line=1)
    print(json.dumps(seen))


asyncio.run(main())
