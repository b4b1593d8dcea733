"""How `corrlab lab` changes the Jupyter server, so that a student waits less."""

import sys
from typing import Any

from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection
from jupyter_server.services.kernels.kernelmanager import ServerKernelManager

OPTIONS = (
    f"--ServerApp.kernel_websocket_connection_class={__name__}.PromptConnection",
    f"--MultiKernelManager.kernel_manager_class={__name__}.HeadStartManager",
)


class PromptConnection(ZMQChannelsWebsocketConnection):
    """Sends each message at once.

    A slider's step brings back several small ones. TCP would hold all but the first until the browser has
    acknowledged that one, which it does only after about 40 ms.
    """

    def connect(self) -> Any:
        self.websocket_handler.set_nodelay(True)
        return super().connect()


class HeadStartManager(ServerKernelManager):
    """Starts a kernel of our own Python with head_start.py. Any other kernel may not have it."""

    def format_kernel_cmd(self, extra_arguments: list[str] | None = None) -> list[str]:
        command = super().format_kernel_cmd(extra_arguments)
        if command[0] == sys.executable and "ipykernel_launcher" in command:
            command.append("--IPKernelApp.extra_extensions=corrlab.course.head_start")
        return command
