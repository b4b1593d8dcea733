"""A kernel's connection to the browser that sends each message at once.

A slider's step brings back several small messages. TCP would hold all but the first until the browser has
acknowledged that one, which it does only after about 40 ms.
"""

from typing import Any

from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection

OPTION = f"--ServerApp.kernel_websocket_connection_class={__name__}.PromptConnection"


class PromptConnection(ZMQChannelsWebsocketConnection):
    def connect(self) -> Any:
        self.websocket_handler.set_nodelay(True)
        return super().connect()
